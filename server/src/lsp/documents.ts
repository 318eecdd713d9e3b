import type { SyntaxDocument } from '../syntax/document';
import type { SyntaxParser } from '../syntax/parser';

const MOST_KEPT = 100;

/** Syntax trees, parsed when first asked for and then only where the text has changed. */
export class Documents {
  private readonly parsed = new Map<string, SyntaxDocument>();

  constructor(private readonly parser: SyntaxParser) {}

  get(file: string, text: string): SyntaxDocument {
    const document = this.parsed.get(file) ?? this.parser.parse(text);
    if (document.source.text !== text) document.update(text);
    this.parsed.delete(file);
    this.parsed.set(file, document);
    const [oldest] = this.parsed.keys();
    if (oldest !== undefined && this.parsed.size > MOST_KEPT) this.close(oldest);
    return document;
  }

  close(file: string): void {
    this.parsed.get(file)?.dispose();
    this.parsed.delete(file);
  }
}
