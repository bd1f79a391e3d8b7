// Buttons that ask Python for a file, and save it when it comes.

function add(parent, tag, textContent) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent }));
}

function render({ model, el }) {
  const row = add(el, "div", "");
  let asking = false;
  row.className = "lk-saves";
  const ask = (name) => {
    row.ariaBusy = asking = Boolean(name);
    model.set("asked", name);
    model.save_changes();
  };
  const list = () => {
    row.replaceChildren();
    for (const [title, offers] of model.get("groups")) {
      const group = add(row, "span", title);
      for (const [name, label] of offers) {
        Object.assign(add(group, "button", label), { title: name, onclick: () => asking || ask(name) });
      }
    }
  };
  model.on("change:groups", list);
  model.on("change:file", async () => {
    const { name, data, error } = model.get("file");
    if (!name || !asking) return;
    ask("");
    if (error) return add(row, "span", error);
    const text = atob(data);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  list();
}

export default { render };
