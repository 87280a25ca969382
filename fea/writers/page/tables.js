// The report, a section at a time.

const ROWS_AT_ONCE = 2000;

const tables = {
  rows: [],
  limit: ROWS_AT_ONCE,

  start() {
    fillPicker(element("section"), data.sections, (section) => section.name);
    element("section").onchange = () => this.pick();
    element("key").oninput = () => this.draw();
    element("more").onclick = () => {
      this.limit *= 2;
      this.draw();
    };
    this.pick();
  },

  async pick() {
    const chosen = element("section").value;
    const { text, isTable } = data.sections[chosen];
    const rows = (await unzipped(text)).trimEnd().split("\n");
    if (element("section").value !== chosen) return;
    const head = rows.splice(0, isTable ? rows.findIndex((row) => !row.startsWith("#")) + 1 : 0);
    element("head").textContent = head.join("\n");
    element("head").hidden = element("key-control").hidden = element("count").hidden = !isTable;
    Object.assign(this, { rows, isTable, limit: ROWS_AT_ONCE });
    element("sheet").scrollTop = 0;
    this.draw();
  },

  draw() {
    const words = (text) =>
      (text.toLowerCase().match(/"[^"]*"|[^\s,]+/g) ?? []).map((word) => word.replaceAll('"', ""));
    const keys = this.isTable ? words(element("key").value) : [];
    const found = keys.length ? this.rows.filter((row) => keys.includes(words(row)[0])) : this.rows;
    element("rows").textContent = found.slice(0, this.limit).join("\n");
    element("count").textContent = `${Math.min(found.length, this.limit)} of ${this.rows.length} rows`;
    element("more").hidden = found.length <= this.limit;
  },
};
