// A place to drop a file. It sends the file in pieces, each after the receipt for the last.

const PIECE = 3 * 2 ** 20;
const LOOK = `display:block;position:relative;box-sizing:border-box;padding:.8em .5em;
  text-align:center;font:calc(13px*var(--scale)) var(--font);color:var(--blue);
  border:1.5px dashed var(--blue);border-radius:6px;overflow-wrap:anywhere`;

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });
}

function render({ model, el }) {
  const [zone, words, input] = ["label", "span", "input"].map((tag) => document.createElement(tag));
  let [sent, latest, waiting] = [0, null, null];
  zone.style.cssText = LOOK;
  words.textContent = model.get("label");
  input.type = "file";
  // The input covers the zone, so that the browser itself takes a dropped file.
  input.style.cssText = "position:absolute;inset:0;width:100%;opacity:0;cursor:pointer";
  zone.append(words, input);
  el.append(zone);

  model.on("change:receipt", () => model.get("receipt").id === sent && waiting(model.get("receipt")));
  const send = (piece) =>
    new Promise((resolve) => {
      waiting = resolve;
      model.set("piece", { ...piece, id: (sent = Math.max(sent + 1, Date.now())) });
      model.save_changes();
    });

  input.onchange = async () => {
    const file = (latest = input.files[0]);
    if (!file) return;
    try {
      for (let offset = 0, more = true; more; offset += PIECE) {
        words.textContent = `Sending… ${Math.round((100 * offset) / (file.size || 1))}%`;
        const data = await base64(file.slice(offset, offset + PIECE));
        if (file !== latest) return;
        ({ more } = await send({ name: file.name, size: file.size, offset, data }));
      }
      words.textContent = model.get("label");
    } catch {
      words.textContent = `${file.name} could not be opened. Drop another.`;
    }
    input.value = "";
  };
}

export default { render };
