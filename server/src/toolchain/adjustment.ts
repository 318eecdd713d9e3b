import { isOptimised, codeGenerationOf } from './code-generation';
import type { ToolCommand } from './commands';
import { withoutStripping } from './stripping';
import { toolOf } from './tools';

/** What a configuration changes in the compiler's calls, where the makefile has no way of its own. */
export interface Adjustment {
  /** They go last, where they win over the makefile's. */
  flags: string[];
  keepsSymbols: boolean;
  /** A compile that is not optimised gets `-O2`. Any other keeps its level. */
  optimises?: boolean;
  launcher?: string;
}

/** Lines of `sh` that do to `"$@"` what `suppliedFlags` does for `optimises`. */
export const SCRIPT_TO_OPTIMISE = `level=0 compiles=
for word do
  case $word in @*) words=$(cat "\${word#@}" 2>/dev/null) ;; *) words= ;; esac
  set -f; for each in $words "$word"; do case $each in
    -O*) level=\${each#-O} ;;
    -c|-S|[!-]*.c|[!-]*.cc|[!-]*.cpp|[!-]*.cxx|[!-]*.c++|[!-]*.C|[!-]*.m|[!-]*.mm) compiles=1 ;;
  esac; done
done
case $compiles$level in 10|1g) set -- "$@" -O2 ;; esac`;

/** The flags that go behind a compiler's own words. */
export function suppliedFlags(words: readonly string[], { flags, optimises }: Adjustment): string[] {
  const compiles = (): boolean => words.some((word) => /^(-[cS]|[^-].*\.(c|cc|cpp|cxx|c\+\+|C|mm?))$/.test(word));
  return optimises && compiles() && !isOptimised(codeGenerationOf(words)) ? ['-O2', ...flags] : flags;
}

/** The command as the compiler will get it. The build's wrappers make the same change. */
export function adjust(tool: ToolCommand, adjustment: Adjustment | undefined): ToolCommand {
  const kind = toolOf(tool.arguments[0] ?? '') ?? 'compiler';
  if (!adjustment || (kind !== 'compiler' && kind !== 'linker')) return tool;
  const kept = adjustment.keepsSymbols ? withoutStripping(tool.arguments) : tool.arguments;
  const supplied = kind === 'linker' ? [] : suppliedFlags(kept, adjustment);
  return { ...tool, arguments: [...kept, ...supplied], supplied };
}
