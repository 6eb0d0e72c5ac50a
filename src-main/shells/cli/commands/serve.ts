import { resolve } from 'node:path';
import type { Command } from 'commander';
import { boardOption, portOption, speakersOption } from '../options';
import type { ServeOptions } from '../serve-panel';

export default function (program: Command): void {
  program
    .command('serve')
    .description('serve the panel on 127.0.0.1, and print its address')
    .addOption(portOption('port to listen on (default: any free one)'))
    .option('--no-open', 'do not open the browser')
    .addOption(boardOption())
    .addOption(speakersOption())
    .option('--save-to <folder>', 'where the panel saves files (default: Downloads)', (folder) =>
      resolve(folder),
    )
    .action(async (options: ServeOptions) => (await import('../serve-panel')).servePanel(options));
}
