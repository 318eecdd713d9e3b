#ifndef WORDS_API_H
#define WORDS_API_H

#ifdef __cplusplus
#define WORDS_API extern "C"
#else
#define WORDS_API extern
#endif

#define WORDS_LONGEST 64

#endif
