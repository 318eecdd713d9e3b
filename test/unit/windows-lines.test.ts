import { expect, it } from 'vitest';
import { Directories } from '../../server/src/make/directories';
import { cmdScript } from '../../server/src/make/windows/cmd';
import { directScript } from '../../server/src/make/windows/direct';
import { nodeFiles } from '../../server/src/host/node-files';
import { kindOfScript } from '../../server/src/shell/script-kind';
import { playScript } from '../../server/src/shell/interpreter';
import { scratch } from '../support/scratch';

function callsOf(script) {
  const world = { variable: (name) => ({ OS: 'NT' })[name], filesIn: (folder) => new Directories(nodeFiles, folder) };
  const played = playScript(script, scratch({ 'a.c': '', 'b.c': '', 'obj/x': '' }), world);
  return played.everyCall.flatMap(({ words }) => (words[0] === '[' ? [] : words.join('|')));
}

// The arguments are those that a program got from make 4.3 for Windows.
it.each([
  [String.raw`args a\b 'c d' "e\f g" \"h\" i\\j %OS% k\ l`, 'cmd', String.raw`args|a\b|c d|e\f g|"h"|i\j|%OS%|k\|l`],
  [String.raw`args a\b 'c d' \"h\" i\\j k\ l`, 'sh', String.raw`args|a\b|c d|"h"|i\j|k l`],
  ['args \'a|b\' "a>b" (x) ; $X *.c', 'cmd', 'args|a|b|a>b|(x)|;|$X|a.c|b.c'],
  ['args a \\\n  b', 'cmd', 'args|a|b'],
])('splits %s as make does for %s', (line, shell, call) => expect(callsOf(directScript(line, shell))).toEqual([call]));

it.each([
  ['a > b', 'cmd'],
  ['ECHO a', 'cmd'],
  ['a "b"', 'sh'],
  ['A=1 b', 'sh'],
])('leaves %s to %s', (line, shell) => expect(directScript(line, shell)).toBeUndefined());

it.each([
  [String.raw`args a\b 'c d' \"h\" "a&b" && args %OS% 100%%`, [String.raw`args|a\b|'c|d'|"h"|a&b`, 'args|NT|100%']],
  ['if not exist out\\ mkdir out\\x & gcc -c a.c', ['mkdir|-p|out\\x', 'gcc|-c|a.c']],
  ['if exist obj (rd /s /q obj) else (echo "none")', ['rm|-r|obj']],
  ['if "%OS%" == "NT" (cd /d obj && cc x) else cc y', ['cd|obj', 'cc|x']],
  ['for %%d in (lib app) do make -C %%d', ['make|-C|lib', 'make|-C|app']],
  ['del /Q /F *.c "a b" 2>NUL || exit /b 0', ['rm|-f|a.c|b.c|a b']],
  ['set CC=my cc&& call build.bat (x)', ['export|CC=my cc', 'build.bat|(x)']],
])("plays cmd's %s", (line, calls) => expect(callsOf(cmdScript(line))).toEqual(calls));

it.each([
  ['dir /b /s *.c 2>nul', 'query'],
  ['where gcc >nul 2>&1 && echo yes', 'query'],
  ['date /t', 'query'],
  ['date 01-01-2000', 'other'],
  ['echo a> b', 'writer'],
  ['if not exist obj md obj', 'writer'],
  ['for /f %%v in (x) do echo %%v', 'other'],
])('takes %s for a %s', (line, effect) => expect(kindOfScript(cmdScript(line)).effect).toBe(effect));
