import fc from "fast-check";
import { expect, test } from "vitest";
import { fromExactJson, toExactJson } from "../../src/common/exact-json";

test("every double comes back as it was", () => {
  const examples = [[[-0, 0, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY]]];
  const survives = (numbers) => {
    const value = { numbers, none: null, text: "$number" };
    expect(fromExactJson(toExactJson(value))).toEqual(value);
  };
  fc.assert(fc.property(fc.array(fc.double()), survives), { seed: 1, examples });
});
