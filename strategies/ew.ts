import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "ew",
  description: "equal weights",
  stateless: true,
  adjustToConstraints: "pro-rata",
  allocate: ({ symbols }) => symbols.map(() => 1 / symbols.length),
});
