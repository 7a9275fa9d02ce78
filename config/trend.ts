import { defineStrategy } from "walkfolio";

// Holds each asset that rose over the window, and cash in place of the others.
export default defineStrategy({
  name: "trend",
  allocate: ({ prices }) => prices.map((series) => (series[series.length - 1] > series[0] ? 1 / prices.length : 0)),
});
