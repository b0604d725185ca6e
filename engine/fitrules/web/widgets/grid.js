import * as AgGrid from "nicegui-aggrid";

const ROWS_IN_A_MESSAGE = 500;
const MOST_LISTED_CHOICES = 300;

// Excel separates cells by tabs, and quotes those that hold a tab, a quote or a line break.
function cellsOf(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"(?=[\t\r\n]|$)|([^\t\r\n]*))(\t|\r\n|\r|\n|$)/gy;
  for (const [, quoted, bare, end] of text.replace(/\r?\n$/, "").matchAll(cell)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? bare);
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

export default {
  template: `<div class="cells" @paste="paste" @copy="copy"></div>`,
  props: { fixedRows: Boolean },
  mounted() {
    AgGrid.ModuleRegistry.registerModules([AgGrid.AllCommunityModule]);
    Object.assign(this, { rows: [], keys: [], marks: {}, results: {}, resultColumns: [], inputColumns: [] });
    this.api = AgGrid.createGrid(this.$el, {
      theme: AgGrid.themeQuartz.withParams({
        accentColor: "#0b5c8e", fontFamily: "inherit", fontSize: 13, headerFontSize: 12, spacing: 5,
        columnBorder: true, headerColumnBorder: true, wrapperBorderRadius: 4, headerBackgroundColor: "#f4f6f8",
      }),
      defaultColDef: { sortable: false, suppressMovable: true, wrapHeaderText: true, autoHeaderHeight: true, cellDataType: false },
      rowHeight: 30,
      animateRows: false,
      enableBrowserTooltips: true,
      suppressNoRowsOverlay: true,
      suppressScrollOnNewData: true,
      stopEditingWhenCellsLoseFocus: true,
      enterNavigatesVerticallyAfterEdit: true,
      rowSelection: { mode: "multiRow", checkboxes: false, headerCheckbox: false, enableClickSelection: true },
      getRowId: ({ data }) => String(data.at),
      onCellFocused: ({ rowIndex, column }) => {
        if (rowIndex !== null && column) this.$emit("cursor", { row: rowIndex, key: column.getColId?.() ?? column });
      },
      onSelectionChanged: () => this.$emit("chosen", { rows: this.api.getSelectedRows().map((row) => row.at) }),
    });
    this.$emit("ready");
  },
  unmounted() {
    this.api.destroy();
  },
  methods: {
    setColumns(columns) {
      this.keys = columns.map((column) => column.key);
      this.inputColumns = columns.map((column, place) => this.inputColumn(column, place));
      this.layOut();
    },
    inputColumn({ key, title, help, options, blank, isNumber, isFixed, width }, place) {
      const mark = ({ data }) => this.marks[data.at]?.[key];
      const listed = options.length > 0 && options.length <= MOST_LISTED_CHOICES;
      return {
        colId: key,
        headerName: title,
        headerTooltip: help,
        initialWidth: width,
        initialPinned: place === 0 ? "left" : null,
        editable: !isFixed,
        cellEditor: listed ? "agSelectCellEditor" : "agTextCellEditor",
        cellEditorParams: listed ? { values: ["", ...options], valueListMaxWidth: 480 } : { maxLength: 4000 },
        valueGetter: ({ data }) => (Object.hasOwn(data.cells, key) ? data.cells[key] : ""),
        valueFormatter: ({ value, data }) => value || (data && !data.isSpare ? blank : ""),
        valueSetter: ({ data, newValue }) => {
          data.cells[key] = newValue ?? "";
          this.$emit("block", { row: data.at, keys: [key], texts: [[newValue ?? ""]] });
          return true;
        },
        tooltipValueGetter: (cell) => mark(cell)?.text ?? cell.value,
        cellClass: isNumber ? "number" : "",
        cellClassRules: {
          blank: ({ value }) => !value,
          error: (cell) => mark(cell)?.severity === "error",
          warning: (cell) => mark(cell)?.severity === "warning",
        },
      };
    },
    layOut() {
      const numbers = {
        colId: "#", headerName: "", width: 52, pinned: "left", resizable: false, cellClass: "row-number",
        valueGetter: ({ data }) => (data.isSpare ? "+" : data.at + 1),
        cellClassRules: { error: ({ data }) => Object.values(this.marks[data.at] ?? {}).some((m) => m.severity === "error") },
        tooltipValueGetter: ({ data }) => this.marks[data.at]?.[""]?.text,
        onCellDoubleClicked: ({ data }) => data.isSpare || this.$emit("row", data.at),
      };
      const results = this.resultColumns.map(({ key, title }) => ({
        colId: `=${key}`, headerName: title, initialWidth: 112, pinned: "right", cellClass: "number result",
        valueGetter: ({ data }) => this.results[key]?.[data.at] ?? "",
        onCellClicked: ({ data, value }) => value && this.$emit("result", { row: data.at, key }),
      }));
      this.api.setGridOption("columnDefs", [numbers, ...this.inputColumns, ...results]);
    },
    setRows(rows, start, count) {
      rows.forEach((cells, offset) => (this.rows[start + offset] = { at: start + offset, cells }));
      this.rows.length = count;
      const spare = this.fixedRows ? [] : [{ at: count, cells: {}, isSpare: true }];
      this.api.setGridOption("rowData", [...this.rows, ...spare]);
    },
    setOutcome(marks, columns, results) {
      Object.assign(this, { marks, results });
      if (JSON.stringify(columns) !== JSON.stringify(this.resultColumns)) {
        this.resultColumns = columns;
        this.layOut();
      }
      this.api.refreshCells({ force: true, suppressFlash: true });
    },
    goTo(row, key) {
      const column = this.keys.includes(key) ? key : this.keys[0];
      this.api.ensureIndexVisible(row);
      this.api.ensureColumnVisible(column);
      this.api.setFocusedCell(row, column);
    },
    deselect() {
      this.api.deselectAll();
    },
    paste(event) {
      const cursor = this.api.getFocusedCell();
      const texts = cellsOf(event.clipboardData.getData("text/plain"));
      const isEditing = this.api.getEditingCells().length > 0;
      if (!cursor || (isEditing && texts.length === 1 && texts[0].length === 1)) return;
      event.preventDefault();
      this.api.stopEditing(true);
      const keys = this.keys.slice(Math.max(0, this.keys.indexOf(cursor.column.getColId())));
      for (let start = 0; start < texts.length; start += ROWS_IN_A_MESSAGE) {
        const more = start + ROWS_IN_A_MESSAGE < texts.length;
        this.$emit("block", { row: cursor.rowIndex, keys, texts: texts.slice(start, start + ROWS_IN_A_MESSAGE), more });
      }
    },
    copy(event) {
      const cursor = this.api.getFocusedCell();
      if (!cursor || this.api.getEditingCells().length > 0) return;
      const rows = this.api.getSelectedRows().sort((a, b) => a.at - b.at);
      const rowNode = this.api.getDisplayedRowAtIndex(cursor.rowIndex);
      const isWhole = rows.length > 1 || cursor.column.getColId() === "#";
      const text = isWhole
        ? rows.map((row) => this.keys.map((key) => row.cells[key] ?? "").join("\t")).join("\n")
        : this.api.getCellValue({ rowNode, colKey: cursor.column });
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
    },
  },
};
