import type { Command } from 'commander';
import { jsonOption } from '../options';
import { printResult, table } from '../output';

export default function (program: Command): void {
  program
    .command('doctor')
    .description('report on Electron, audio output, USB access and USB/IP, each with its remedy')
    .addOption(jsonOption())
    .action(async (options: { json?: boolean }) => {
      const { diagnose } = await import('../doctor');
      printResult(options, await diagnose(), (checks) =>
        table(checks.map(({ name, ok, detail }) => [ok ? 'ok' : 'NO', name, detail])),
      );
    });
}
