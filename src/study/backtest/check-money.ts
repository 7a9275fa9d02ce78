// Refuses, before any decision is made, keys on money that contradict each other or that the dates cannot serve.
import { InputError } from "../../common/errors.js";
import { shiftDecimal } from "../../common/text.js";
import type { Warning } from "../../common/warning.js";
import { type Flows, flowsOf, shareOfFirstPeriod } from "../../engine/account/flows.js";
import type { BacktestPlan } from "../../engine/account/rules.js";
import { FEWEST_RETURNS_FOR_IMPACT } from "../../engine/costs/impact.js";
import { checkPaths } from "../../evaluate/statistics/horizon-paths.js";
import { checkStarts } from "../../evaluate/statistics/horizon-starts.js";
import { factorsOf } from "./money.js";

export function checkMoney(plan: BacktestPlan): Warning[] {
  const { context, schedule, rules } = plan;
  const { initial, contribute, withdraw, commission, impact, horizon, paths } = rules;
  const flows = flowsOf(context, rules, schedule.firstTrade);
  const isFunded = Boolean(initial) || flows.regular > 0 || [...flows.listed.values()].some((amount) => amount > 0);
  const [needy] = Object.entries({ withdraw, commission, impact }).find(([, value]) => value) ?? [];
  const [share] = Object.entries({ withdraw, contribute }).find(([, value]) => typeof value === "string") ?? [];
  if (share && !initial && rules.withdrawOf !== "balance")
    throw new InputError(`A percentage for --${share} is a share of the starting money. Give --initial.`);
  if (!isFunded && (needy || flows.initial !== undefined))
    throw new InputError(`${needy ? `--${needy} needs money` : "No money is ever paid in"}. Give --initial.`);
  if (rules.withdrawOf === "balance" && (typeof withdraw === "number" || !share))
    throw new InputError("--withdraw-of balance needs a yearly percentage, such as --withdraw 4%.");
  checkFlowKeys(plan);
  if (impact && schedule.periods[0].last < FEWEST_RETURNS_FOR_IMPACT)
    throw new InputError(
      "--impact needs volumes and returns from before the first trade. Start a month later with --start DATE.",
    );
  if (paths && !horizon) throw new InputError("--paths needs --horizon YEARS, the length of each path.");
  if (horizon && paths) checkPaths(horizon, paths, plan, flows);
  else if (horizon) checkStarts(horizon, plan, flows);
  factorsOf(plan);
  return [...flows.warnings, ...tinyFlowWarning(plan), ...shortFirstPeriodWarning(plan, flows)];
}

function shortFirstPeriodWarning(plan: BacktestPlan, flows: Flows): Warning[] {
  const { isAtStart, perYear, periodEnds, regular, ofBalance } = flows;
  if (!isAtStart || perYear === 12 || !(regular || ofBalance) || !(shareOfFirstPeriod(plan, flows) < 0.5)) return [];
  const { dates } = plan.context.market;
  const message = `A whole period's flow is made on ${dates[plan.schedule.firstTrade]}, and the next already on ${dates[periodEnds[0]]}. To begin with a whole period, pass --start ${dates[periodEnds[0] + 1] ?? "DATE"}.`;
  return [{ code: "short-first-period", message }];
}

function checkFlowKeys({ context, rules }: BacktestPlan): void {
  const { contribute, withdraw, flowEvery, flowAt, indexFlows, horizon } = rules;
  const isRegular = contribute !== undefined || withdraw !== undefined || horizon !== undefined;
  if (indexFlows && context.inflation === undefined)
    throw new InputError("--index-flows needs --inflation: a file, or a yearly rate such as 0.03.");
  if ((indexFlows || flowEvery) && !isRegular && context.side.flows === undefined)
    throw new InputError(`--${indexFlows ? "index-flows" : "flow-every"} needs --contribute, --withdraw or --flows.`);
  if (flowAt === "start" && !isRegular) throw new InputError("--flow-at needs --contribute or --withdraw.");
}

/** Warns of a flow such as 0.04 or 4 in a large account, where 4% was surely meant. */
function tinyFlowWarning({ rules: { initial = 0, contribute, withdraw } }: BacktestPlan): Warning[] {
  return Object.entries({ contribute, withdraw }).flatMap(([key, amount]) => {
    if (typeof amount !== "number" || amount === 0 || amount > 10 || amount > 1e-3 * initial) return [];
    const message = `--${key} ${amount} is that much money each period. For a share of the starting money a year, write ${amount < 1 ? shiftDecimal(amount, 2) : amount}%.`;
    return [{ code: "tiny-flow", message }];
  });
}
