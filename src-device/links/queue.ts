/** A ring of 32-bit values. Its user keeps within `length` and `room`. */
export class Queue {
  length = 0;
  private readonly values: Int32Array;
  private head = 0;

  constructor(capacity: number) {
    this.values = new Int32Array(capacity);
  }

  get room(): number {
    return this.values.length - this.length;
  }

  push(value: number): void {
    this.values[(this.head + this.length++) % this.values.length] = value;
  }

  shift(): number {
    const value = this.values[this.head];
    this.head = (this.head + 1) % this.values.length;
    this.length--;
    return value;
  }
}
