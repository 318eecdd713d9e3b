import type { OutputListener } from '../../host/host';
import { forTerminal } from '../../host/text';
import { FixItFilter } from '../../messages/fix-it-filter';

/** What the user sees of a build. In a terminal, compilers' messages arrive in one stream with all else. */
export class BuildScreen {
  private readonly filter: FixItFilter;

  constructor(
    private readonly show: OutputListener,
    private readonly isTerminal: boolean,
  ) {
    this.filter = new FixItFilter(!isTerminal);
  }

  note(text: string): void {
    this.show(this.isTerminal ? forTerminal(`${text}\n`) : `${text}\n`, 'stderr');
  }

  output(text: string, stream: 'stdout' | 'stderr'): void {
    this.show(this.isTerminal || stream === 'stderr' ? this.filter.write(text) : text, stream);
  }

  end(): void {
    this.show(this.filter.end(), 'stderr');
  }
}
