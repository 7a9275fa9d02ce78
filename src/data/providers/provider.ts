import type { Warning } from "../../common/warning.js";
import type { Fundamentals } from "../fundamentals.js";
import type { Service } from "../net/address.js";
import type { Transport } from "../net/transport.js";
import type { Panel } from "../panel.js";
import type { History } from "../store/history.js";
import type { DateRange } from "../store/snapshot.js";

/** One symbol's finished daily bars. Quotes and distributions are adjusted for the splits in it, and no more. */
export interface Chart extends History {
  currency: string | null;
  timeZone: string | null;
  /** The end of the range, the last finished day or the day before `pendingDate`, whichever comes first. */
  completeTo: string;
  /** A recent day after the last close, which the reply lists without one. */
  pendingDate: string | null;
  /** The last day that the reply lists, with a close or not. */
  lastListedDay: number;
  /**
   * The days that have the next day's bar or action stamped late in their evening, and by how many hours it is early.
   */
  eves?: ReadonlyMap<number, number>;
  /** Its market is shut at weekends, so a cached bar of one is a stray. */
  hasNoWeekends?: boolean;
  warnings: Warning[];
}

/** Each call gives good data or throws a FetchFailure. */
export interface PriceClient {
  chart(ticker: string, range: DateRange): Promise<Chart>;
  fundamentals?(ticker: string): Promise<Fundamentals[]>;
}

export interface SeriesClient {
  /** The whole history, as published. Values may have any sign. */
  table(name: string): Promise<Panel>;
}

interface Gives<Kind, Client> extends Service {
  /** As in `--source` and before the colon of a symbol. */
  name: string;
  gives: Kind;
  connect(transport: Transport): Promise<Client>;
}

export type PriceProvider = Gives<"prices", PriceClient>;
export type SeriesProvider = Gives<"series", SeriesClient>;
export type Provider = PriceProvider | SeriesProvider;
