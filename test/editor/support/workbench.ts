import type { Page } from 'playwright-core';

const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
/** The editor and the terminal draw spaces as no-break spaces. */
const plain = (text) => text.replaceAll('\u00a0', ' ');

/** What a user does and sees in a window of VS Code. */
export class Workbench {
  constructor(readonly page: Page) {}

  /** Chooses from the list that is open at the top of the window. */
  async pick(label, typed = label) {
    const input = this.page.locator('.quick-input-box input');
    const row = this.page
      .locator('.quick-input-list .monaco-list-row')
      .filter({ has: this.page.locator('.label-name', { hasText: new RegExp(`^\\s*${escaped(label)}$`) }) });
    await input.fill(typed);
    await row.first().click();
  }

  async answer(text) {
    const input = this.page.locator('.quick-input-widget:has(.quick-input-message:visible) input[type=text]');
    await input.fill(text);
    await input.press('Enter');
  }

  async command(title) {
    await this.page.keyboard.press('F1');
    await this.pick(title, `>${title}`);
  }

  async open(file, line = 1) {
    const name = file.split('/').at(-1);
    await this.page.keyboard.press('F1');
    await this.pick(name, `${file}:${line}`);
    await this.page.locator('.editor-group-container.active .tab.active', { hasText: name }).waitFor();
    await this.page.locator('.editor-instance .monaco-editor.focused .view-line').first().waitFor();
  }

  activeTab() {
    return this.page.locator('.editor-group-container.active .tab.active .label-name').innerText();
  }

  /** A line of the editor, by part of its text. */
  line(text) {
    const pattern = new RegExp(escaped(text).replaceAll(' ', '\\s'));
    return this.page.locator('.editor-instance .view-line', { hasText: pattern }).first();
  }

  /** Where `word` is drawn on the line that holds `text`. */
  async pointOf(text, word) {
    await this.line(text).waitFor();
    return this.line(text).evaluate((line, wanted) => {
      let offset = line.textContent.indexOf(wanted) + 1;
      const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
      while (walker.nextNode() && offset > walker.currentNode.length) offset -= walker.currentNode.length;
      const range = new Range();
      range.setStart(walker.currentNode, offset - 1);
      range.setEnd(walker.currentNode, offset);
      const { x, y, width, height } = range.getBoundingClientRect();
      return [x + width * 0.75, y + height / 2];
    }, word);
  }

  async click(text, word) {
    await this.page.mouse.click(...(await this.pointOf(text, word)));
  }

  /** The text of the hover, or nothing if none comes. */
  async hover(text, word) {
    const hover = this.page.locator('.monaco-editor .monaco-hover:not(.hidden)').first();
    await this.page.mouse.move(0, 0);
    await hover.waitFor({ state: 'hidden' });
    await this.page.mouse.move(...(await this.pointOf(text, word)), { steps: 2 });
    return hover.innerText({ timeout: 3000 }).then(plain, () => '');
  }

  async showTargets() {
    const icon = this.page.locator('.activitybar .action-item:has(a[aria-label^="Makewright"])');
    if ((await icon.getAttribute('aria-selected')) !== 'true') await icon.click();
  }

  /** A row of a tree in the side bar, by the start of what a screen reader says. */
  row(name) {
    return this.page
      .locator('.sidebar')
      .getByRole('treeitem', { name: new RegExp(`^${escaped(name)}(,|\\s|$)`) })
      .first();
  }

  async rows() {
    const rows = this.page.locator('.sidebar').getByRole('treeitem');
    return rows.evaluateAll((all) =>
      all.sort((a, b) => a.getBoundingClientRect().y - b.getBoundingClientRect().y).map((row) => row.ariaLabel.trim()),
    );
  }

  async expand(...names) {
    for (const name of names) {
      if ((await this.row(name).getAttribute('aria-expanded')) === 'true') continue;
      await this.row(name).locator('.monaco-tl-twistie').click();
    }
  }

  /** Clicks a row's inline button. */
  async press(name, button) {
    await this.row(name).hover();
    await this.row(name).getByRole('button', { name: button, exact: true }).click();
  }

  async contextMenu(name, entry) {
    await this.row(name).click({ button: 'right' });
    // A menu ignores the mouse for a moment after it opens.
    await this.page.getByRole('menuitem', { name: entry }).click({ delay: 200 });
  }

  status(name) {
    return this.page.locator(`.statusbar-item[id$="makewright.${name}"]`);
  }

  async selectConfiguration(name) {
    await this.status('configuration').click();
    await this.pick(name);
    await this.status('configuration').getByText(name).waitFor();
  }

  async terminal() {
    const rows = await this.page.locator('.terminal-wrapper.active .xterm-rows > div').allTextContents();
    return rows.map((row) => plain(row).trimEnd()).join('\n');
  }

  async typeInTerminal(text) {
    await this.page.locator('.terminal-wrapper.active .xterm').click();
    await this.page.keyboard.type(text);
  }

  async showProblems() {
    await this.command('Problems: Focus on Problems View');
  }

  problems() {
    const rows = this.page.locator('.markers-panel .monaco-list-row[aria-level="2"]');
    return rows.evaluateAll((all) => all.map((row) => row.ariaLabel));
  }

  async quickFix(title) {
    await this.page.keyboard.press('Control+.');
    const inEditor = this.page.locator('.action-widget .monaco-list-row', { hasText: title });
    const entry = inEditor.or(this.page.getByRole('menuitem', { name: title })).first();
    // The list ignores the pointer until it has moved.
    await entry.hover({ force: true });
    await entry.click({ delay: 200 });
  }

  notifications() {
    return this.page.locator('.notifications-toasts .notification-list-item-message').allInnerTexts();
  }

  async setBreakpoint(file, line) {
    await this.open(file, line);
    await this.page.keyboard.press('F9');
    await this.page.locator('.editor-instance .codicon-debug-breakpoint').first().waitFor();
  }

  /** Waits for the program to stop, and shows its variables. */
  async stopped(timeout = 60_000) {
    await this.page.locator('.debug-top-stack-frame-line').first().waitFor({ timeout });
    await this.command('Run and Debug: Focus on Variables View');
  }

  graph() {
    return this.page.frameLocator('iframe.webview').frameLocator('#active-frame');
  }
}
