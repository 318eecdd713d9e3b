/**
 * Every make of a build first reads a makefile of ours, through `MAKEFILES`. That needs no shell, and reaches the sub-makes
 * of scripts too. It defines no global variable, so no makefile can see or take one. What it needs is pattern-specific.
 *
 * make expands an exported variable as it starts a job, and `GNUMAKEFLAGS` once, when it has read the last makefile. Both
 * do their work here as a side effect.
 */
import { distinct } from '../../basics/collections';
import type { Environment } from '../../host/host';
import { FIX_IT_ENVIRONMENT } from '../../messages/fix-it-filter';
import { RUNNING_NAME } from '../../record/job-ends';
import { quoteWord } from '../../shell/streams';

export interface Observation {
  /** Where the journal goes. Its path has no character that make or a shell would read. */
  folder: string;
  /** Whether every recipe goes through the job script, and not only those that compile. */
  wrapsAll: boolean;
  /** Whether the messages of compiles are kept, and those of the recipes of the targets in `links`. */
  keepsMessages: boolean;
  links: readonly string[];
  /** Whether other recipes go through the job script too, to be timed. Not where one might show `.SHELLFLAGS`. */
  timesAll: boolean;
  /** The targets whose recipes must not get a shell: it cannot take a very long line, drops some variables, and tells of a missing program in other words. */
  untimed: readonly string[];
  /** The paths of the compilers that are gcc itself, with no script or launcher in between. */
  plainCompilers: readonly string[];
  /** The folders whose makefiles have a `MAKEFILES` of their own. Their sub-makes go unobserved. */
  hiddenIn: readonly string[];
  /** `GPATH` is expanded at the same moment, but a makefile can see it. It serves only to supply flags where nothing else can. */
  hook: 'GNUMAKEFLAGS' | 'GPATH';
  /** More makefile text, for before and after the project's own. */
  rules: string;
  lateRules: string;
}

export const OBSERVER_NAME = 'observer.mk';
const LATE_NAME = 'late.mk';
const JOB_SCRIPT_NAME = 'job.sh';

const SOURCES = ['c', 'cc', 'cpp', 'cxx', 'c++', 'C', 'm', 'mm', 'S', 's'].map((suffix) => `%.${suffix}`).join(' ');

/** A line that starts with one of these gets a shell from make too. */
const OF_THE_SHELL =
  '.|:|alias|bg|break|case|cd|command|continue|eval|exec|exit|export|fc|fg|for|getopts|hash|if|jobs|login|logout|read|readonly|return|set|shift|test|times|trap|type|ulimit|umask|unalias|unset|wait|while';

const IN_RECIPE = '$(filter automatic,$(origin @))';
const isPlainName = (name: string): boolean => /^[\w./+-]+$/.test(name);

/** Expands to `mode` in the recipe of one of these targets. */
const inRecipesOf = (names: readonly string[], mode: string): string =>
  `$(if $(filter ${names.filter(isPlainName).join(' ')},$@),${mode})`;

function observerText({ folder, hiddenIn, hook, rules, lateRules, wrapsAll }: Observation): string {
  const self = `${folder}/${OBSERVER_NAME}`;
  const hiding = distinct(hiddenIn).map(
    (directory) => `ifeq "$(CURDIR)" "${directory}"\nMAKEFILES := $(filter-out ${self},$(MAKEFILES))\nendif\n`,
  );
  const number = `$(file >>${folder}/count,x)$(words $(file <${folder}/count))`;
  const job = `$(foreach n,${number},${folder}/$n$(file >>${folder}/$n.start,$(CURDIR)\t$@\t$^))`;
  const late = `${hook} = $(if $(realpath ${folder}),$(eval ${hook === 'GPATH' ? `include ${folder}/${LATE_NAME}` : `$(file <${folder}/${LATE_NAME})`}))`;
  // With -e, the environment wins over a plain assignment.
  const hooking = `ifeq ($(origin ${hook}),environment override)\noverride ${late}\nelse\n${late}\nendif\n`;
  return `# No rule that matches anything may try to make this file, and no makefile may see it.
${self}: ;
MAKEFILE_LIST := $(filter-out ${self},$(MAKEFILE_LIST))
${hiding.join('')}${rules}
ifeq ($(filter 3.% 4.0% 4.1 4.1.%,$(MAKE_VERSION)),)
%: override export MAKEWRIGHT_JOB = $(if $(and ${IN_RECIPE},$(realpath ${folder})),${job})
endif
${hook === 'GNUMAKEFLAGS' || wrapsAll || lateRules ? hooking : ''}`;
}

/** What each make reads after the project's makefiles. It sends recipes through the job script. */
function lateText({ folder, wrapsAll, keepsMessages, links, timesAll, untimed, lateRules }: Observation): string {
  const script = `${folder}/${JOB_SCRIPT_NAME}`;
  const objects = ['%.o', '%.lo', '%.obj'];
  const keeps = `$(and $(filter ${objects.join(' ')},$@),$(filter ${SOURCES},$<),keep),${inRecipesOf(links, 'keep')}`;
  const isShell = '$(filter sh bash dash ksh zsh ash,$(firstword $(filter-out env,$(notdir $(SHELL)))))';
  const watched = keepsMessages
    ? `$(if $(filter ${untimed.filter(isPlainName).join(' ')},$@),,$(or ${keeps},${timesAll ? 'time' : ''}))`
    : '';
  const mode = `$(or ${watched},${wrapsAll ? 'pass' : ''})`;
  const wrapping = `$(foreach m,$(and ${IN_RECIPE},${isShell},$(realpath ${folder}),${mode}),${script} $m $(SHELL) )`;
  // A pattern names a target without entering it among make's files, which would change the search for rules.
  const named = links.filter(isPlainName).map((name) => name.replace(/.$/, '%'));
  const patterns = keepsMessages ? (timesAll ? ['%'] : distinct([...objects, ...named])) : [];
  const flags = `${wrapping.replaceAll('$', '$$$$')}$(value .SHELLFLAGS)`;
  return `MAKEFILE_LIST := $(filter-out ${folder}/${LATE_NAME},$(MAKEFILE_LIST))
ifeq ($(filter 3.% 4.0% 4.1 4.1.%,$(MAKE_VERSION)),)
$(file >>${folder}/makes,$(CURDIR)\t$(MAKEFILE_LIST))
endif
ifneq ($(findstring ${script},$(value .SHELLFLAGS)$(value SHELL)),)
else ifneq ($(origin .SHELLFLAGS),undefined)
${wrapsAll ? `$(eval override .SHELLFLAGS = ${flags})` : `$(foreach p,${patterns.join(' ')},$(eval $p: private override .SHELLFLAGS = ${flags}))`}
else ifneq (${wrapsAll ? 'all' : ''},)
override SHELL := /bin/sh ${script} pass $(SHELL)
endif
${lateRules}`;
}

/**
 * Lines of the job script that save a pass of our own over a source. gcc itself lists the headers on request, and does all
 * else as before. Any other program might not, as ccache shows, so only a line that starts gcc alone, in the system's shell, gets it.
 * A list that the line writes and removes again, as kbuild's does, is kept through a hard link.
 */
function listingHeaders(plainCompilers: readonly string[]): string {
  return `makewright_list=\${makewright_line#*-Wp,-M}; makewright_list=\${makewright_list#*D,}; makewright_list=\${makewright_list%% *}
case $makewright_line in
  *-Wp,-M*D,*"rm -f $makewright_list"*) : >"$MAKEWRIGHT_JOB.$$.headers"; command -p ln "$MAKEWRIGHT_JOB.$$.headers" "$makewright_list" 2>/dev/null || : ;;
  *';'*|*'&'*|*'|'*|*'\`'*|*'('*|*' -M'*|*' -Wp,-M'*|*' -B'*|*' -wrapper'*) ;;
  *) case \${1%/*} in /bin|/usr/bin|bash|sh) case \${SUNPRO_DEPENDENCIES-}\${DEPENDENCIES_OUTPUT-}$(PATH=\${PATH#"\${MAKEWRIGHT_WRAPPERS-}:"}; command -v "\${makewright_line%% *}") in
    ${[...plainCompilers, '/none'].map(quoteWord).join('|')}) export SUNPRO_DEPENDENCIES="$MAKEWRIGHT_JOB.$$.headers" ;;
  esac ;; esac ;;
esac`;
}

/**
 * Runs one line of a recipe as make would have. `prelude` may change the line, which is in `makewright_line`.
 * With `keep`, its messages are noted and then shown in one piece, so that those of two compilers never mix. With `time`, it only leaves
 * its process id for `watchEnds`, and becomes the line's own shell.
 */
function jobScript({ plainCompilers }: Observation, prelude: string): string {
  const hints = Object.entries(FIX_IT_ENVIRONMENT)
    .map(([name, value]) => `${name}="\${${name}-${value}}"`)
    .join(' ');
  return `makewright_mode=$1; shift
for makewright_line; do :; done
# make starts no shell for this line.
[ "$makewright_line" != : ] || exit 0
makewright_written=$makewright_line
${prelude}
# make starts a plain command without a shell, whose own echo differs, and which would report a crash in its own words.
case "$1 $2 $makewright_line" in '/bin/sh -c '*)
  makewright_rest=$makewright_line
  while case $makewright_rest in echo*\\'*\\'*|printf*\\'*\\'*) ;; *) false ;; esac; do
    makewright_rest=\${makewright_rest%%\\'*}\${makewright_rest#*\\'*\\'}
  done
  case $makewright_rest in *[]\\#\\;\\"*?[\\&\\|\\<\\>\\(\\){}\\$\\\`^~!]*|*[!\\\\]'
'*) ;; *) case \${makewright_rest%%[ 	]*} in
    ''|*=*|${OF_THE_SHELL}) ;;
    *) makewright_plain='exec ' ;;
  esac ;; esac ;;
esac
makewright_left=$#
for makewright_word; do
  shift; makewright_left=$((makewright_left - 1))
  [ $makewright_left != 0 ] || makewright_word=\${makewright_plain-}$makewright_line
  set -- "$@" "$makewright_word"
done
if [ $makewright_mode = time ] && [ -w "\${MAKEWRIGHT_JOB:-/none}.start" ]; then
printf %s "$makewright_written" >"$MAKEWRIGHT_JOB.$$.line"; echo "\${MAKEWRIGHT_JOB##*/}.$$" >>"\${MAKEWRIGHT_JOB%/*}/${RUNNING_NAME}"
fi 2>/dev/null
# Opening this name would empty the file of messages.
case $makewright_line in */dev/stderr*) exec "$@" ;; esac
makewright_status=0
[ $makewright_mode = keep ] && [ -w "\${MAKEWRIGHT_JOB:-/none}.start" ] || exec "$@"
case $makewright_line in *'2>'*|*'&>'*|*'|&'*) ;; *) export ${hints} ;; esac
${listingHeaders(plainCompilers)}
"$@" 2>>"$MAKEWRIGHT_JOB.$$.messages" || makewright_status=$?
printf '%s\\n%s' $makewright_status "$makewright_written" >"$MAKEWRIGHT_JOB.$$.end"
[ ! -s "$MAKEWRIGHT_JOB.$$.messages" ] || command -p cat "$MAKEWRIGHT_JOB.$$.messages" >&2
exit $makewright_status
`;
}

/** The files of a journal's folder through which make is observed. The observer comes last. */
export function observerFiles(observation: Observation, prelude: string): [string, string][] {
  return [
    [JOB_SCRIPT_NAME, jobScript(observation, prelude)],
    [LATE_NAME, lateText(observation)],
    [OBSERVER_NAME, observerText(observation)],
  ];
}

export function observedEnvironment(environment: Environment, folder: string): Environment {
  return {
    ...environment,
    MAKEWRIGHT_BUILD: folder,
    MAKEFILES: `${environment.MAKEFILES ?? ''} ${folder}/${OBSERVER_NAME}`.trim(),
  };
}
