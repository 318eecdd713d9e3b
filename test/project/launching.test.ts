import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { launchInfo, runChoices } from '../../server/src/run/launch/launch';
import { MAIN, open } from '../support/project';

function look(Makefile, files = {}) {
  const opened = open({ Makefile, 'app.c': MAIN, 'gen.c': MAIN, 't/a.in': '', 't/b.in': '', ...files });
  const target = (name) => ({ name, directory: opened.root });
  return {
    ...opened,
    runs: (name = 'check') => runChoices(opened.project, target(name)).map(({ label }) => label),
    launch: (name = 'check', request = {}) =>
      launchInfo(opened.project, { target: target(name), debug: true, ...request }),
  };
}

const PROGRAMS = 'app: app.c\ngen: gen.c\n';
const checking = (recipe, more = '') => look(`${PROGRAMS}${more}check: app\n\t${recipe}\n`);
const namesOf = ({ targets }) => targets.map(({ name }) => name);

describe('what a recipe runs', () => {
  it.each([
    ['./$< -v 3 -f "a b"', ["app -v 3 -f 'a b'"]],
    ['@valgrind -q --log-file=app.log ./app x; ./app x | tee log', ['app x']],
    ['timeout -s KILL 5 env -u B A=1 /usr/bin/time -f %e ./app', ['app']],
    [
      'for f in t/*.in; do ./app <$$f >$${f%.in}.out 2>&1 || exit 1; done',
      ['app <t/a.in >t/a.out 2>&1', 'app <t/b.in >t/b.out 2>&1'],
    ],
    ['for n in $$(seq 2); do N=$$n ./app; done', ['N=1 app', 'N=2 app']],
    ['cd t && ../app a.in', ['../app a.in']],
    ['(./app | sort) >sorted', ['app']],
    ['{ ./app 1; } 2>>log', ['app 1 2>>log']],
    ['sh -c "./app 1" <t/a.in', ['app 1 <t/a.in']],
    ['echo 1 2 | ./app', ['echo 1 2 | app']],
    ['test "$$(./app 2)" = 4', ['app 2']],
    ['gdb -q -ex run --args app 1', ['app 1']],
    ['i=2; ./app $$((i * (3 + $$i) / 2)) $$((010))', ['app 5 …']],
    ['gdb app core', ['app']],
    ['PATH=.:/bin app', ['PATH=.:/bin app']],
    ['for p in ./[ag][pe][pn]; do $$p; done', ['app', 'gen']],
    ['app; cp app /tmp; ls -l ./app; echo ./app', []],
  ])('is found in %s', (recipe, labels) => expect(checking(recipe).runs()).toEqual(labels));

  it('is found behind other actions and sub-makes, but not in generators', () => {
    const { runs } = look(
      `${PROGRAMS}check: one made.h\n\t$(MAKE) -C sub two\none: app ; ./app 1\nmade.h: gen ; ./gen >$@\n`,
      {
        'sub/Makefile': 'two: ; ../app 2\n',
      },
    );
    expect(runs()).toEqual(['app 1', '../app 2']);
  });

  it('has the variables that make exports, and follows the program into the debug configuration', () => {
    const { launch, at } = look(
      'OUT = $(if $(DEBUG),dbg,rel)\nifdef DEBUG\nCFLAGS = -g\nendif\n$(OUT)/app: app.c ; cc $(CFLAGS) -o $@ $<\n' +
        'check: export DATA = $(OUT)/data\ncheck: $(OUT)/app ; cd t && B=2 ../$< $(OUT)\n',
    );
    expect(launch()).toMatchObject({
      configuration: 'debug',
      command: { program: at('dbg/app'), args: ['dbg'], cwd: at('t') },
    });
    expect(launch().command.env).toEqual({ DATA: 'dbg/data', B: '2', DEBUG: '1' });
  });

  it('needs its prerequisites built, but no other run and no cleaning', () => {
    const { launch } = look(
      `${PROGRAMS}check: clean first data\n\t./gen | ./app\nfirst: app ; ./app 1\ndata: ; touch d.txt\nclean: ; rm app\n`,
    );
    expect(namesOf(launch('check', { run: 2 }))).toEqual(['app', 'data', 'gen']);
  });

  it.each([
    ["printf '%s\\n' b a | sort | ./app", 'a\nb\n'],
    ['(echo a; cd t; ls) | ./app', 'a\na.in\nb.in\n'],
    ['x=1; ./app <<<"a $$x"', 'a 1\n'],
    ['x=1; ./app <<END\n\ta $$x\n\tEND', 'a 1\n'],
  ])('gets the input of %s', (recipe, input) =>
    expect(execFileSync('sh', ['-c', checking(recipe, '.ONESHELL:\n').launch().command.feeder]).toString()).toBe(input),
  );

  it('is prepared for by the earlier commands that it relies on, and by no others', () => {
    const { launch, at } = checking(
      'mkdir out; ./app >out/1; cp out/1 t/a.in; mv t/b.in b; echo 5 >out/in; ./app <out/in; touch late',
    );
    execFileSync('sh', ['-c', launch('check', { run: 1 }).command.preparation]);
    expect([fs.readdirSync(at('out')), fs.readdirSync(at('t')), fs.existsSync(at('late'))]).toEqual([
      ['in'],
      ['a.in', 'b.in'],
      false,
    ]);
  });

  it.each(['run', 'a.out'])('is compiled without being run, where one recipe does both: %s', (name) => {
    const { launch, at } = look('run:\n\tcc -s app.c\n\t./a.out 7\n');
    const { targets, command } = launch(name);
    execFileSync('sh', ['-c', command.preparation]);
    expect([targets, command.args, fs.readFileSync(at('a.out')).includes('.debug_info')]).toEqual([[], ['7'], true]);
  });

  it('may be a copy of the program, which is then built too', () => {
    const { launch, at } = look('app: app.c\nbin/tool: app ; install -D $< $@\ncheck: ; bin/tool 1\n');
    expect(launch()).toMatchObject({ program: at('app'), command: { program: at('bin/tool'), args: ['1'] } });
    expect(namesOf(launch())).toEqual(['app', 'bin/tool']);
  });

  it.each([
    ['its action', 'all: app\ncheck: CFLAGS += -DTEST\ncheck: app ; ./app >ran\n'],
    ['an action above it', 'all: app\ncheck: CFLAGS += -DTEST\ncheck: one\none: app ; ./app >ran\n'],
  ])('is built with the variables of %s, and not run by that build', async (_name, rules) => {
    const { launch, build, at } = look(`${rules}app: app.c\n`, { 'app.c': 'int main(void) { return TEST; }\n' });
    const info = launch();
    expect(await build(info.configuration, namesOf(info), 'build', info.makeArguments)).toMatchObject({ ok: true });
    expect([fs.existsSync(at('app')), fs.existsSync(at('ran'))]).toEqual([true, false]);
  });

  it('is not started with a guess', () =>
    expect(() => checking('read n; ./app $$n').launch()).toThrow(/depends on what the recipe finds as it runs/));
});

describe('a program of another machine', () => {
  const FIRMWARE =
    'CC = arm-none-eabi-gcc\nfw.elf: app.c ; $(CC) -Os -T a.ld -o $@ $<\nfw.bin: fw.elf ; objcopy -O binary $< $@\n';
  const firmware = (rules, files = {}) => look(FIRMWARE + rules, files);
  const commandLine = ({ program, args }) => [program, ...args].join(' ');

  it('runs and is debugged in the emulator of the makefile, which is given our own address', () => {
    const { launch } = firmware('debug: fw.bin\n\tqemu-system-arm -s -S -M x -kernel $< &\n\tgdb fw.elf\n');
    for (const name of ['fw.elf', 'debug']) {
      const { server, cross, targets, obstacle } = launch(name);
      expect([commandLine(server.command), server.listens, obstacle]).toEqual([
        'qemu-system-arm -M x -kernel fw.bin',
        'qemu-system',
        undefined,
      ]);
      expect([cross.prefix, namesOf({ targets })]).toEqual(['arm-none-eabi-', ['fw.bin', 'fw.elf']]);
      expect(commandLine(launch(name, { debug: false }).command)).toBe('qemu-system-arm -M x -kernel fw.bin');
    }
  });

  it('takes the emulator that has this program', () => {
    const { launch } = firmware(
      'two.elf: gen.c ; $(CC) -o $@ $<\na: ; qemu-system-arm -drive file=fw.bin,if=mtd\nb: two.elf ; qemu-system-arm -kernel $<\n',
    );
    expect([launch('fw.elf').server.name, launch('two.elf').server.name]).toEqual(['a', 'b']);
  });

  it.each([
    ['openocd -f board/x.cfg', '127.0.0.1:3333'],
    ['sudo openocd -f board/x.cfg -c "gdb_port 4000"', '127.0.0.1:4000'],
    ['st-util -p 4500', '127.0.0.1:4500'],
    ['pyocd gdbserver', '127.0.0.1:3333'],
    ['ssh -p 22 pi@board "gdbserver :2345 ./fw.elf"', 'board:2345'],
    ['openocd -f x.cfg -c "program fw.elf verify reset"', undefined],
    ['openocd -f write.cfg', undefined],
    ['pyocd flash fw.elf', undefined],
  ])('is reached through %s, and never flashed', (recipe, address) => {
    const rules = `serve: flash .written ; ${recipe}\nflash: fw.bin ; sh put.sh\n.written: fw.bin ; st-flash write $< 0 && touch $@\n`;
    const info = firmware(rules, { 'write.cfg': 'init\nflash write_image fw.elf\n' }).launch('fw.elf');
    expect(info.server?.address).toBe(address);
    expect(namesOf(info)).toEqual(address ? ['fw.bin', 'fw.elf'] : ['fw.elf']);
  });

  it('says what is missing', () => {
    expect(firmware('').launch('fw.elf').obstacle).toMatch(/built for Arm .* no target starts QEMU or a gdb server/);
    expect(firmware('').launch('fw.elf', { debug: false }).obstacle).toMatch(/no target runs it in an emulator/);
    expect(firmware('run: ; qemu-system-absent -kernel fw.elf\n').launch('fw.elf').obstacle).toMatch(
      /^qemu-system-absent, which the target run starts, is not installed/,
    );
  });

  it('leaves a server that launch.json names to make', () => {
    const { launch } = firmware('serve: fw.bin ; ./serve.sh\n');
    const { server, targets } = launch('fw.elf', { serverTarget: 'serve', remote: ':1' });
    expect(namesOf({ targets })).toEqual(['fw.bin', 'fw.elf']);
    expect([commandLine(server.command), server.address]).toEqual([
      expect.stringMatching(/make -o fw.elf serve$/),
      ':1',
    ]);
    expect(launch('fw.elf', { serverTarget: 'serve' }).obstacle).toMatch(/Give its address as "remote"/);
    expect(() => launch('fw.elf', { serverTarget: 'nope' })).toThrow(/no target "nope"/);
  });
});
