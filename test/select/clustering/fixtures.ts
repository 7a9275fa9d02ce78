import fc from "fast-check";

/** Numbers spread over (0, 1) that NumPy can make too: (arange(1, length + 1) ** power * sqrt(root)) % 1. */
export const spread = (root, length = 30, power = 1) =>
  Float64Array.from({ length }, (_, i) => ((i + 1) ** power * Math.sqrt(root)) % 1);

export const logit = (u) => Math.log(u / (1 - u));

/** Points on a small grid, so that many coincide and many distances tie. */
export const crowdedPoints = fc.array(fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 2, maxLength: 2 }), {
  minLength: 1,
  maxLength: 25,
  size: "max",
});
