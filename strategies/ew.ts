import { defineStrategy } from "walkfolio/strategy";

export default defineStrategy({
  name: "ew",
  description: "equal weights",
  stateless: true,
  adjustToConstraints: true,
  allocate: ({ symbols }) => symbols.map(() => 1 / symbols.length),
});
