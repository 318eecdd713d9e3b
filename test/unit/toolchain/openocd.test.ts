import { expect, it } from 'vitest';
import { openOcdPortOf } from '../../../server/src/toolchain/openocd';

const FILES = {
  '/p/openocd.cfg': 'program fw.elf verify',
  '/p/cfg/write.cfg': 'init; flash write_image erase fw.elf',
  '/p/top.cfg': 'set name write\nsource [find cfg/$name.cfg]',
  '/p/helper.cfg': '# program fw.elf\nproc burn {} {\n  program fw.elf\n  shutdown\n}\necho "Call burn to program it"',
  '/p/detach.cfg': '$_TARGETNAME configure -event gdb-detach { shutdown }\nif {[catch {init}]} { shutdown }',
  '/p/attach.cfg': '$_TARGETNAME configure -event gdb-attach { burn }\nsource helper.cfg',
  '/p/loop.cfg': 'source loop.cfg\ngdb_port 4000',
  '/share/board/erasing.cfg': 'stm32f1x mass_erase 0',
};
const site = { directory: '/p', scriptFolders: ['/share'], readText: (file) => FILES[file] };

it.each([
  [[], undefined],
  [['-s', 'cfg', '-f', 'write.cfg'], undefined],
  [['-fwrite.cfg', '--search=cfg'], undefined],
  [['-f', 'top.cfg'], undefined],
  [['-f', 'absent.cfg'], undefined],
  [['-f', 'board/erasing.cfg'], undefined],
  [['-f', 'helper.cfg', '-c', 'init; burn'], undefined],
  [['-f', 'attach.cfg'], undefined],
  [['-c', 'set order "program fw.elf"; eval $order'], undefined],
  [['-c', 'init', '-c', 'reset', '-c', 'shutdown'], undefined],
  [['-c', 'gdb_port disabled'], undefined],
  [['-f', 'helper.cfg'], '3333'],
  [['-f', 'detach.cfg'], '3333'],
  [['-f', 'loop.cfg'], '4000'],
  [['-f', 'interface/stlink.cfg', '-c', 'init; reset halt'], '3333'],
])('openocd %j serves gdb at %s', (args, port) => expect(openOcdPortOf(args, site)).toBe(port));
