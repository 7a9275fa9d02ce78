type Maker<Items> = new (length: number) => Items;

/** A list of numbers that grows outside the JavaScript heap, whose limit a large file would pass. */
export class NumberList<Items extends Float64Array | Int32Array> {
  items: Items;
  readonly #make: Maker<Items>;
  #length = 0;

  constructor(make: Maker<Items>, room = 0) {
    this.#make = make;
    this.items = new make(room);
  }

  /** Adds `count` places to `items`, and gives the first. */
  extend(count: number): number {
    this.#length += count;
    if (this.#length > this.items.length) {
      const larger = new this.#make(Math.ceil(1.5 * this.#length));
      larger.set(this.items);
      this.items = larger;
    }
    return this.#length - count;
  }

  push(value: number): void {
    const at = this.extend(1);
    this.items[at] = value;
  }

  toArray(): Items {
    return this.items.subarray(0, this.#length) as Items;
  }
}
