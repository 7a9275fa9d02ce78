/** One symbol could not be fetched; the others may still succeed. The message is a clause to follow the symbol. */
export class FetchFailure extends Error {
  override name = "FetchFailure";
}
