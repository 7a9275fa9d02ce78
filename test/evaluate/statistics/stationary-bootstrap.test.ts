import { expect, test } from "vitest";
import { ResampledSharpe } from "../../../src/evaluate/statistics/resampled-sharpe.js";
import { errorOfSum, Resample } from "../../../src/evaluate/statistics/stationary-bootstrap.js";
import { randomStream } from "../../../src/numerics/random.js";

const total = (values) => values.reduce((sum, x) => sum + x, 0);

function blocksOf({ blocks, starts, lengths }, steps) {
  return Array.from({ length: blocks }, (_, block) =>
    Array.from({ length: lengths[block] }, (_, offset) => (starts[block] + offset) % steps),
  );
}

test("resamples draw every step equally, and their sums vary as errorOfSum says", () => {
  const terms = Float64Array.from({ length: 40 }, (_, step) => Math.sin((step * Math.PI) / 10));
  const random = randomStream("resample");
  const resample = new Resample(40, 4);
  const drawn = new Float64Array(40);
  let variance = 0;
  for (let draw = 0; draw < 20_000; draw++) {
    resample.redraw(random);
    const steps = blocksOf(resample, 40).flat();
    for (const step of steps) drawn[step] += 1 / 20_000;
    variance += total(steps.map((step) => terms[step])) ** 2 / 20_000;
  }
  expect(total(drawn)).toBeCloseTo(40, 9);
  for (const times of drawn) expect(Math.abs(times - 1)).toBeLessThan(0.03);
  expect(Math.abs(errorOfSum(terms, 4) / Math.sqrt(variance) - 1)).toBeLessThan(0.02);
});

test.each([
  [60, 60],
  [103, 25],
])("running totals over %d bars in %d steps match a resample written out bar by bar", (bars, steps) => {
  const random = randomStream("follow");
  const returns = Float64Array.from({ length: bars }, () => 0.004 + 0.01 * random.normal());
  const edge = (step) => Math.floor((step * bars) / steps);
  const measure = (blocks) => {
    const values = blocks.map((block) => block.flatMap((step) => [...returns.subarray(edge(step), edge(step + 1))]));
    const all = values.flat();
    const mean = total(all) / all.length;
    const deviation = Math.sqrt(total(all.map((x) => (x - mean) ** 2)) / all.length);
    const sharpe = mean / deviation;
    const influence = (x) => ((x - mean) / deviation - (sharpe / 2) * (((x - mean) / deviation) ** 2 - 1)) / all.length;
    return { sharpe, influences: values.map((block) => expect.closeTo(total(block.map(influence)), 12)) };
  };
  const series = new ResampledSharpe(returns, steps);
  const sample = measure(Array.from({ length: steps }, (_, step) => [step]));
  expect([...series.influences]).toEqual(sample.influences);
  const resample = new Resample(steps, 5);
  for (let draw = 0; draw < 20; draw++) {
    resample.redraw(random);
    series.follow(resample);
    const expected = measure(blocksOf(resample, steps));
    expect(series.shift).toBeCloseTo(expected.sharpe - sample.sharpe, 12);
    expect([...series.blockInfluences.subarray(0, resample.blocks)]).toEqual(expected.influences);
  }
});
