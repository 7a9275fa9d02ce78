import { makeSortable } from "./sort-table.js";

for (const table of document.querySelectorAll<HTMLTableElement>("table.sortable")) makeSortable(table);
