// Runs the anywidget above as a Panel JSComponent. Panel's own AnyWidgetComponent can't share a
// page with one: the two kinds overwrite each other's cached render code.

function bridged({ model, el }) {
  const state = {
    get: (name) => model[name],
    set: (name, value) => (model[name] = value),
    on: (event, callback) => model.on(event, callback),
    save_changes() {},
  };
  render({ model: state, el });
}

export default { render: bridged };
