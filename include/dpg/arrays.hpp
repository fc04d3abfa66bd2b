// Array arguments. Eigen's types are known by their members, so Eigen is never included.
#ifndef DPG_ARRAYS_HPP
#define DPG_ARRAYS_HPP

#include "error.hpp"

#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <type_traits>
#include <vector>

namespace dpg {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

namespace detail {

template <class Void, template <class> class Trait, class T> struct Detect : std::false_type {};
template <template <class> class Trait, class T>
struct Detect<std::void_t<Trait<T>>, Trait, T> : std::true_type {};
template <template <class> class Trait, class T>
inline constexpr bool has = Detect<void, Trait, std::remove_reference_t<T>>::value;

template <class T> using Data = decltype(std::data(std::declval<T &>()));
template <class T> using Begin = decltype(std::begin(std::declval<T &>()));
template <class T> using EigenDense = decltype(T::InnerStrideAtCompileTime);
template <class T> using EigenSparse = decltype(std::declval<T &>().eval().outerIndexPtr());

// Whether the items of a Range are of type T and lie side by side.
template <class Range, class T> constexpr bool is_contiguous() {
    using R = std::remove_reference_t<Range>;
    if constexpr (has<EigenDense, R>) {
        if constexpr (R::IsVectorAtCompileTime != 0 && R::InnerStrideAtCompileTime == 1)
            return std::is_convertible_v<Data<R>, T *>;
        else
            return false;
    } else if constexpr (has<Data, R>) {
        return std::is_convertible_v<Data<R>, T *>;
    } else {
        return false;
    }
}

template <class T, class Item> T convert(Item item) {
    static_assert(std::is_floating_point_v<T> || !std::is_floating_point_v<Item>,
                  "sizes and indices must be integers");
    const T result = static_cast<T>(item);
    if constexpr (std::is_integral_v<T> && std::is_integral_v<Item>) {
        if (Item(result) != item || (result > T()) != (item > Item()))
            throw Error(ErrorCode::invalid_argument,
                        "the size or index " + std::to_string(item) + " is out of range");
    }
    return result;
}

} // namespace detail

// A view of contiguous items that someone else owns.
template <class T> class Span {
public:
    Span(T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    template <class Range, std::enable_if_t<detail::is_contiguous<Range, T>(), int> = 0>
    Span(Range &&range) : Span(std::data(range), std::size_t(std::size(range))) {}

    T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }
    T *begin() const noexcept { return data_; }
    T *end() const noexcept { return data_ + size_; }
    T &operator[](std::size_t i) const noexcept { return data_[i]; }

private:
    T *data_;
    std::size_t size_;
};

using Input = Span<const double>;
using Output = Span<double>;

// The type of an array parameter, not of a variable: it takes a braced list, any range of numbers
// or a dense Eigen expression, and copies only what is not contiguous or of another type. An Eigen
// matrix is read row after row.
template <class T> class Array {
public:
    Array() = default;
    Array(std::initializer_list<T> items) : Array(Span<const T>(items.begin(), items.size())) {}
    template <class Range, std::enable_if_t<detail::has<detail::EigenDense, Range> ||
                                                detail::has<detail::Begin, const Range>,
                                            int> = 0>
    Array(const Range &range) {
        if constexpr (detail::is_contiguous<const Range, const T>()) {
            items_ = range;
        } else {
            copy(range);
            items_ = copy_;
        }
    }
    Array(const Array &) = delete;
    Array &operator=(const Array &) = delete;

    const T *data() const noexcept { return items_.data(); }
    std::size_t size() const noexcept { return items_.size(); }

private:
    template <class Range> void copy(const Range &range) {
        if constexpr (detail::has<detail::EigenDense, Range>) {
            const auto &matrix = range.eval();
            copy_.reserve(std::size_t(matrix.size()));
            for (std::ptrdiff_t i = 0; i < matrix.rows(); i++)
                for (std::ptrdiff_t j = 0; j < matrix.cols(); j++)
                    copy_.push_back(detail::convert<T>(matrix.coeff(i, j)));
        } else {
            for (const auto &item : range) copy_.push_back(detail::convert<T>(item));
        }
    }

    std::vector<T> copy_;
    Span<const T> items_{nullptr, 0};
};

using Values = Array<double>;
using Indices = Array<std::size_t>;

} // namespace dpg

#endif
