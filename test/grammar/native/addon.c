// Hands the grammar to the tree-sitter package.
#include <node_api.h>

const void *tree_sitter_make(void);

NAPI_MODULE_INIT() {
  // The package accepts only a value that carries this tag.
  static const napi_type_tag TAG = {0x8AF2E5212AD58ABF, 0xD5006CAD83ABBA16};
  napi_value language;
  napi_create_external(env, (void *)tree_sitter_make(), NULL, NULL, &language);
  napi_type_tag_object(env, language, &TAG);
  napi_set_named_property(env, exports, "language", language);
  return exports;
}
