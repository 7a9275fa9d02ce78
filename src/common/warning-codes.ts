// Every warning's code. They are public: one may be added, but never renamed or given another meaning.
// The tables in docs/reference.md are generated from this file.

interface WarningKind {
  /** In Markdown. */
  meaning: string;
  /** It changes what the figures mean, so reports show it beside them and not only at the end. */
  isWeighty?: true;
}

type Kinds = Record<string, WarningKind>;

const FILES = {
  "ignored-columns": {
    meaning:
      "Columns of notes, volume or calendar parts were left out of a wide file, or unknown ones beside a lone `Close`.",
  },
  "ignored-rows": {
    meaning: "Rows with figures but no date, such as totals or a quote of today, were left off an end.",
  },
  "ignored-files": { meaning: "A folder has sheets, so its JSON, Parquet or zip files were left out." },
  "several-tables": { meaning: "A file has several tables, and not all were read. Of prices, only the first is." },
  "uneven-rows": {
    meaning:
      "Some rows lack their last cells. The rows next to them have no value there either, so they were read from the left.",
  },
  "unread-figures": { meaning: "An open, volume or distribution is not a number, and counts as missing." },
  "empty-series": { meaning: "A symbol has no values, and was left out." },
  "joined-files": { meaning: "One symbol came from several files, which may be adjusted differently." },
  "similar-symbols": { meaning: "Symbols differ only in case or stray punctuation." },
  "assumed-encoding": { meaning: "A symbol's spelling rests on a guessed encoding." },
  "looks-like-returns": {
    meaning: "The first series moves like returns, or like returns plus 1, though every value is positive.",
  },
  "unused-column-option": { meaning: "A wide file has no column of the name given to `--column`." },
  "adjusted-prices": { meaning: "Traded prices were wanted, and the file has only adjusted ones." },
  "unadjusted-prices": { meaning: "CRSP's or Compustat's prices came without their factor for splits." },
} satisfies Kinds;

const PRICE_CHECKS = {
  "wrong-adjustment": { meaning: "An adjusted close disagrees with the closes and distributions.", isWeighty: true },
  "wrong-dividend": {
    meaning: "A listed dividend does not fit the prices. The adjusted close is right, and is used.",
    isWeighty: true,
  },
  "rebuilt-adjusted-close": {
    meaning: "`--rebuild-adjusted` corrected an adjusted close that disagreed with the closes and distributions.",
  },
  "not-rebuilt": {
    meaning:
      "`--rebuild-adjusted` left a symbol as it is, because its file or its import lacks the closes and dividends.",
  },
  "unit-flip": { meaning: "A price moved about 100-fold or 1,000-fold, as from pence to pounds.", isWeighty: true },
  "likely-split": { meaning: "A price moved by a usual split ratio, and may not be adjusted for it.", isWeighty: true },
  "price-spike": { meaning: "A price made a surprising move, which the next price mostly undid.", isWeighty: true },
  "price-jump": { meaning: "A price made some other surprising move, of 1.8-fold or more.", isWeighty: true },
  "stale-prices": { meaning: "A price did not change for a long run of dates." },
  "price-gap": { meaning: "A series has no prices for longer than holidays explain." },
  "ends-early": { meaning: "A series ends well before the last date." },
} satisfies Kinds;

const CACHE = {
  "old-prices": {
    meaning:
      "The request runs to the present, and the cache stops more than 5 days short. In `data refresh`, a provider sent nothing new, and all its prices are that old. In `orders`, the last prices are over 4 days old.",
  },
  "partly-cached": { meaning: "A symbol is cached for only part of the period." },
  "derived-adjusted-close": {
    meaning: "The provider sent no usable adjusted close, so it was worked out from closes and distributions.",
  },
  "dropped-close": { meaning: "A close was zero or negative. As a price, it counts as missing." },
  "pending-close": { meaning: "The last day was left out, because Yahoo has no close yet for some symbol." },
  "kept-prices": { meaning: "The provider no longer sends some cached days. The cache keeps them." },
  "missing-fundamentals": { meaning: "A symbol has no ratios." },
  "spliced-prices": { meaning: "`--splice` joined two series that may be adjusted differently." },
  "nothing-to-refresh": { meaning: "Nothing in the database is from a provider. Check `--db`." },
} satisfies Kinds;

const SIDE_DATA = {
  "mixed-currencies": {
    meaning: "Returns are in each symbol's own currency, since no `--currency` was given. GBp and GBP count as one.",
    isWeighty: true,
  },
  "currency-assumed": {
    meaning: "A symbol's currency was not given. It is taken to be `--currency`, or for a proxy that of its asset.",
    isWeighty: true,
  },
  "provisional-rate": { meaning: "The last day's exchange rate is not final." },
  "series-gap": { meaning: "A rate or a price index has a long gap, over which its last value was used." },
  "benchmark-gaps": { meaning: "The benchmark lacks some prices, and its last one was used there." },
  "benchmark-is-asset": { meaning: "The strategies may hold the benchmark too." },
  "slower-benchmark": {
    meaning: "The benchmark has fewer prices a year than the bars, so comparisons use the dates that both have.",
  },
  "members-without-prices": { meaning: "Members of `--universe` have no prices, so survivorship bias may remain." },
  "young-funds": {
    meaning: "A young fund shortens the period. The message gives a `--backfill` that would lengthen it.",
    isWeighty: true,
  },
  "stand-in-unused": { meaning: "An entry of `--backfill` or `--synthetic` has no effect." },
  "synthetic-zero-rate": { meaning: "A synthetic fund is financed at a rate of zero." },
  "synthetic-foreign-rate": { meaning: "A synthetic fund is financed at the rate of another currency than its own." },
  "synthetic-slow-reset": { meaning: "A synthetic fund resets weekly or more slowly, for lack of daily prices." },
  "synthetic-wiped-out": { meaning: "A synthetic fund lost everything." },
  "not-simulated": { meaning: "A simulated market lacks the assets whose prices do not span all the dates." },
} satisfies Kinds;

const CALENDAR = {
  "dates-skipped": { meaning: "Some dates were not bars, because few assets traded on them." },
  "changing-frequency": { meaning: "The last dates follow another rhythm than the first.", isWeighty: true },
  "bars-per-year": { meaning: "The data has another number of bars a year than is assumed.", isWeighty: true },
  "mixed-frequencies": { meaning: "Some series have fewer prices a year than the bars." },
  "skipped-lookback": { meaning: "The returns start a lookback late, though no strategy reads a window." },
  "slow-execution": { meaning: "On monthly or slower bars, each trade comes a whole bar after its decision." },
  "late-rebalance": { meaning: "On monthly or slower bars, each trade comes a bar or two after its period's end." },
  "short-period": { meaning: "Yearly figures are stretched from under a year of returns.", isWeighty: true },
} satisfies Kinds;

const POLICIES = {
  strategy: { meaning: "A strategy's own warning, from `window.warn`." },
  "strategy-failed": { meaning: "A strategy failed.", isWeighty: true },
  "unknown-field": { meaning: "A plugin has a field that walkfolio does not know." },
  "idle-limit": { meaning: "A limit can never bind, as when a percentage was written for a fraction." },
  "overridden-key": {
    meaning:
      "A key has no effect: every policy has its own value for a study's key, or a policy that reads only calendar spans has a `lookback`.",
    isWeighty: true,
  },
  "part-keys-unused": {
    meaning: "A blend does not follow a part's schedule, band or fee, or `choose` does not pay a part's fee.",
  },
  "unused-symbols": { meaning: "A policy never holds some of its `symbols`." },
  "momentum-by-bars": { meaning: "Momentum counts bars, where calendar months were likely meant." },
  "long-lookback": { meaning: "A rule over a calendar span waits for a much longer lookback." },
  "late-rows": { meaning: "Rows of `from-file` fell between slow bars, and were acted on over a week late." },
  "excluded-not-member": { meaning: "Assets were left out of windows in which they were outside `--universe`." },
  "excluded-short-history": { meaning: "Assets were left out of windows that began before their first price." },
  "excluded-no-price": { meaning: "Assets were left out of windows because their last price was over 18 days old." },
  "excluded-stale": { meaning: "Assets were left out of windows in which too many returns were zero or missing." },
  "nothing-to-hold": { meaning: "No asset was eligible and selected, so cash was held.", isWeighty: true },
  "never-bought": {
    meaning: "A policy that buys once missed the assets that were not eligible at its purchase.",
    isWeighty: true,
  },
  "caps-unfilled": { meaning: "The caps on weights could not hold all the wealth, so the rest was cash." },
  "overlay-skipped": { meaning: "An overlay was not applied to an asset with too little history." },
  "volatility-capped": { meaning: "`maxLeverage` kept a policy below its `targetVolatility`." },
} satisfies Kinds;

const SOLVING = {
  shrinkage: { meaning: "A window has fewer returns than assets, so the covariance got Ledoit-Wolf shrinkage." },
  "ill-conditioned": {
    meaning:
      "The weights rest on noise: the free ones number over half of the returns, or nearly identical assets are held long and short.",
  },
  "identical-assets": { meaning: "Two assets have the same returns, and count as two." },
  "singular-covariance": { meaning: "Many portfolios were equally good, and the most even of them was taken." },
  "treated-as-cash": {
    meaning: "An asset barely moves and earns the risk-free rate, so a Sharpe strategy took it as cash.",
  },
  "no-positive-excess": { meaning: "No portfolio's mean was above the risk-free rate, so the least risk was taken." },
  "riskless-portfolio": { meaning: "Some portfolio had no risk, which leaves risk parity or a ratio undefined." },
  "parity-out-of-reach": { meaning: "The constraints rule out exact risk parity." },
  "target-unreachable": {
    meaning: "No portfolio reaches `targetReturn`. A backtest holds the highest mean, and a frontier ends there.",
  },
  "turnover-relaxed": { meaning: "`maxTurnover` had to give way to the other constraints." },
  "far-from-optimum": { meaning: "A metaheuristic ended well short of the optimum.", isWeighty: true },
  "not-proven": {
    meaning: "`minPosition` left the exact solver too many choices, so the portfolio may not be the optimum.",
  },
  "fit-without-moments": { meaning: "A fitted distribution has no finite variance, so sample moments were used." },
  "no-market-weight": { meaning: "Black-Litterman had no market weight for an asset, and counted it as 0." },
  "old-market-weights": { meaning: "Black-Litterman's market weights were over three months old." },
  "view-left-out": { meaning: "Black-Litterman left out a view on an asset that was not eligible." },
  "no-fundamentals": { meaning: "Clustering had no ratios, and used features of the returns in their place." },
  "ratio-left-out": { meaning: "Clustering left out a ratio that too few assets have." },
  "ratio-filled-in": { meaning: "Clustering gave the median of a ratio to the assets that lack it." },
  "no-statistics": { meaning: "A holding listed within the window of `optimize`, so the portfolio has no figures." },
} satisfies Kinds;

const ACCOUNT = {
  untradable: { meaning: "An asset was not traded, for lack of a price or of volume." },
  "frozen-price": {
    meaning: "A price had not moved for a month. A backtest traded at it; `orders` leaves the asset alone.",
  },
  "long-wait": { meaning: "A trade waited over 18 days for all its markets to be open." },
  delisted: { meaning: "A position was written off after `delistAfter` bars without a price." },
  relisted: { meaning: "A position that had been written off got a price again, and was put back." },
  bankrupt: { meaning: "A policy's wealth fell to zero or less, and its figures end there.", isWeighty: true },
  depleted: { meaning: "The money ran out." },
  "band-too-wide": { meaning: "A band is so wide that positions can enter or leave the target without a trade." },
  "free-borrowing": { meaning: "Cash is borrowed at a rate of zero.", isWeighty: true },
  "costly-trades": { meaning: "With commissions, one rebalance cost over 3% of the account.", isWeighty: true },
  "large-trades": { meaning: "A trade took over a tenth of a day's volume.", isWeighty: true },
  "tiny-flow": { meaning: "A flow is so small that a percentage was likely meant.", isWeighty: true },
  "flows-unused": { meaning: "Rows of `--flows` fell outside the dates.", isWeighty: true },
  "short-first-period": {
    meaning: "With `--flow-at start`, the first two flows come less than half a period apart.",
    isWeighty: true,
  },
  "no-distributions": { meaning: "An asset's distributions are unknown, and so are taxed as gains.", isWeighty: true },
  "tax-rate-missing": { meaning: "Some tax rates were given, and another was left at 0.", isWeighty: true },
  "tiny-tax-rate": { meaning: "A tax rate is under 1%.", isWeighty: true },
} satisfies Kinds;

const ORDERS = {
  "added-holdings": { meaning: "One row of a holding equals the sum of its others, and may be their total." },
  "cash-in-holdings": { meaning: "A broker's file lists cash that `--cash` does not count." },
  "prices-missing": { meaning: "Some of the policy's assets have no price at the decision's close." },
  "market-closed": { meaning: "An asset has no price on the last date, so its order is sized at its last close." },
  "idle-cash": { meaning: "Whole lots leave over 5% of the account in cash that the target invests." },
  "large-lots": { meaning: "Whole lots leave an asset far above its target." },
  "odd-lots": { meaning: "Less than a lot is left of an asset that the target does not hold." },
} satisfies Kinds;

const RUNS = {
  "not-saved": {
    meaning:
      "The run was not saved: the database could not be written, or stayed locked for 2 seconds. The exit code is unchanged.",
  },
  "data-changed": {
    meaning: "A saved run of the same config had another data fingerprint. The message names the latest such run.",
  },
  "different-periods": { meaning: "A sweep's candidates, or merged runs, cover different dates.", isWeighty: true },
  "different-data": { meaning: "Merged runs have different data fingerprints.", isWeighty: true },
  "different-rates": {
    meaning: "Merged runs differ in their risk-free rate or their bars a year. One of each is used for all.",
  },
} satisfies Kinds;

export const WARNINGS_BY_TOPIC = {
  "Reading files": FILES,
  "Checks of prices": PRICE_CHECKS,
  "The cache and providers": CACHE,
  "Currencies, benchmarks and stand-ins": SIDE_DATA,
  "Bars and timing": CALENDAR,
  Policies: POLICIES,
  "Estimates and solvers": SOLVING,
  "Trading, money and taxes": ACCOUNT,
  Orders: ORDERS,
  "Saved runs and sweeps": RUNS,
};

type Topics = typeof WARNINGS_BY_TOPIC;
export type WarningCode = { [Topic in keyof Topics]: keyof Topics[Topic] }[keyof Topics];

/** False for a code that is not in the list, as one saved by a later release may be. */
export function isWeighty(code: string): boolean {
  return Object.values<Kinds>(WARNINGS_BY_TOPIC).some((kinds) => kinds[code]?.isWeighty);
}
