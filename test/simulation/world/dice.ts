/** All the chance in one run, from its seed (mulberry32). */
export class Dice {
  constructor(private state) {}

  random = () => {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };

  /** Both ends are included. */
  between(least, most) {
    return least + Math.floor(this.random() * (most - least + 1));
  }

  chance(share) {
    return this.random() < share;
  }

  pick(choices) {
    return choices[this.between(0, choices.length - 1)];
  }

  /** Mostly short, and now and then long enough for much else to happen first. */
  latency() {
    return this.chance(0.04) ? this.between(20, 400) : this.between(1, 6);
  }
}
