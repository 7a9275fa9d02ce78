import { expect, it } from "vitest";
import { filled, withWorkspace } from "../../src/numerics/workspace.js";

it("shows a block that is used after its release, even when another has been taken since", () => {
  withWorkspace(() => {
    const kept = filled(3, 1);
    const released = withWorkspace(() => filled(3, 2));
    filled(3, 3);
    expect([...kept, ...released]).toEqual([1, 1, 1, Number.NaN, Number.NaN, Number.NaN]);
  });
});
