import { randomBytes } from 'node:crypto';
import { constants, rmSync } from 'node:fs';
import { access, type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** A file that is written under a temporary name, and takes its own only when it is whole. */
export class PendingFile {
  private readonly removeAtExit = (): void => rmSync(this.temporary, { force: true });

  private constructor(
    private readonly handle: FileHandle,
    private readonly temporary: string,
    private readonly destination: string,
  ) {
    process.once('exit', this.removeAtExit);
  }

  static async create(path: string): Promise<PendingFile> {
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) {
      throw new Error(`it is ${existing.isDirectory() ? 'a folder' : 'a pipe or a device'}; choose a file`);
    }
    // A rename would replace a read-only file, or a link in place of its target.
    if (existing) await access(path, constants.W_OK);
    const destination = existing ? await realpath(path) : path;
    const temporary = join(dirname(destination), `subslot-${randomBytes(6).toString('hex')}.part`);
    return new PendingFile(await open(temporary, 'wx', existing?.mode), temporary, destination);
  }

  async write(bytes: Uint8Array, offset: number): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      done += (await this.handle.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
    }
  }

  async commit(size: number): Promise<void> {
    await this.handle.truncate(size);
    await this.handle.datasync();
    await this.handle.close();
    await rename(this.temporary, this.destination);
    process.off('exit', this.removeAtExit);
  }

  async discard(): Promise<void> {
    await Promise.allSettled([this.handle.close()]);
    await rm(this.temporary, { force: true });
    process.off('exit', this.removeAtExit);
  }
}
