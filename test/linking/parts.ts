/** The pieces that the failing projects are made of. */

export const calls = (name, caller = 'main') => `int ${name}(void);\nint ${caller}(void) { return ${name}(); }\n`;
export const defines = (name) => `int ${name}(void) { return 0; }\n`;
export const APP = { 'main.c': calls('work'), 'work.c': defines('work') };
export const ARCHIVE = 'lib%.a: %.o\n\t$(AR) rcs $@ $^\n';
export const SHARED = 'lib%.so: %.c\n\t$(CC) -fPIC -shared -o $@ $<\n';
export const LAYERS = { ...APP, 'work.c': calls('base', 'work'), 'base.c': defines('base') };
export const MATH = { 'main.c': '#include <math.h>\nint main(int count, char **words) { return cbrt(count) > 2; }\n' };
export const STREAMS = { 'main.cpp': '#include <iostream>\nint main() { std::cout << 1; }\n' };
export const COUNTER = { 'work.c': 'int total;\nint work(void) { return total++; }\n' };
export const TWO_USERS = { 'main.c': `#include "h.h"\n${defines('main')}`, 'h.c': '#include "h.h"\n' };
