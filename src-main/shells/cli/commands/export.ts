import type { Command } from 'commander';
import type { ExportOptions } from '../export-board';
import { boardOption, portOption, speakersOption } from '../options';

export default function (program: Command): void {
  program
    .command('export')
    .description('serve the virtual board over USB/IP on 127.0.0.1, as a sound card for Linux')
    .addOption(portOption('port to listen on, or 0 for any free one (default: 3240)'))
    .option('--loopback', 'cable the outputs to the matching inputs')
    .addOption(boardOption())
    .addOption(speakersOption())
    .action(async (options: ExportOptions) => (await import('../export-board')).exportBoard(options));
}
