! Exact color sums of tree-level QCD, for Fortran 2008. Written by colorsum export.
!
! colorsum.h describes each function. Indices, offsets and the events in messages count from 0.
! UMAMI's momenta are p(stride, legs, 0:3), and those of the other functions p(0:3, legs, count).
! To sum over helicities, leave them out, and name the arguments that follow.

! Every library has this same module, so that a program can use the keys beside several of them.
module colorsum_keys
  use, intrinsic :: iso_c_binding
  implicit none

  enum, bind(c)
    enumerator :: UMAMI_SUCCESS = 0, UMAMI_ERROR, UMAMI_ERROR_NOT_IMPLEMENTED
    enumerator :: UMAMI_ERROR_UNSUPPORTED_INPUT, UMAMI_ERROR_UNSUPPORTED_OUTPUT
    enumerator :: UMAMI_ERROR_UNINITIALIZED_META, UMAMI_ERROR_UNSUPPORTED_META
    enumerator :: UMAMI_ERROR_MISSING_INPUT, UMAMI_ERROR_UNKNOWN_PARAMETER
    enumerator :: UMAMI_DEVICE_CPU = 0
    enumerator :: UMAMI_META_DEVICE = 0, UMAMI_META_PARTICLE_COUNT, UMAMI_META_DIAGRAM_COUNT
    enumerator :: UMAMI_META_HELICITY_COUNT, UMAMI_META_COLOR_COUNT, UMAMI_META_MASSES
    enumerator :: UMAMI_META_SQUARED_ORDER_COUNT, UMAMI_META_COLOR_REPRESENTATIONS
    enumerator :: UMAMI_IN_MOMENTA = 0, UMAMI_IN_ALPHA_S, UMAMI_IN_FLAVOR_INDEX
    enumerator :: UMAMI_IN_RANDOM_COLOR, UMAMI_IN_RANDOM_HELICITY, UMAMI_IN_RANDOM_DIAGRAM
    enumerator :: UMAMI_IN_HELICITY_INDEX, UMAMI_IN_DIAGRAM_INDEX, UMAMI_IN_CHANNEL_INDEX
    enumerator :: UMAMI_IN_SPIN_LEGS = 17, UMAMI_IN_SPIN_VECTORS
    enumerator :: UMAMI_OUT_MATRIX_ELEMENT = 0, UMAMI_OUT_DIAGRAM_AMP2, UMAMI_OUT_COLOR_INDEX
    enumerator :: UMAMI_OUT_HELICITY_INDEX, UMAMI_OUT_DIAGRAM_INDEX
    enumerator :: UMAMI_OUT_SQUARED_ORDERS = 14, UMAMI_OUT_COLOR_CORRELATED
    enumerator :: UMAMI_OUT_SPIN_CORRELATED
  end enum

  abstract interface
    integer(c_int) function umami_key_list(keys, count) bind(c)
      import
      type(c_ptr), intent(out) :: keys
      integer(c_int), intent(out) :: count
    end function
  end interface
end module

module colorsum
  use colorsum_keys
  implicit none

  procedure(umami_key_list), bind(c) :: umami_supported_inputs
  procedure(umami_key_list), bind(c) :: umami_required_inputs
  procedure(umami_key_list), bind(c) :: umami_supported_outputs

  interface
    integer(c_int) function umami_get_meta(key, result) bind(c)
      import
      integer(c_int), value :: key
      type(c_ptr), value :: result
    end function

    integer(c_int) function umami_free(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function

    ! `outputs` has no intent(in), which would let a compiler assume that their targets stay.
    integer(c_int) function umami_matrix_element(handle, count, stride, offset, &
        input_count, input_keys, inputs, output_count, output_keys, outputs) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_size_t), value :: count, stride, offset, input_count, output_count
      integer(c_int), intent(in) :: input_keys(*), output_keys(*)
      type(c_ptr) :: inputs(*), outputs(*)
    end function

    integer(c_int) function colorsum_color_sum(handle, flavor, count, amplitudes, values) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: flavor
      integer(c_size_t), value :: count
      complex(c_double_complex), intent(in) :: amplitudes(*)
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int) function colorsum_interference(handle, flavor, count, a, b, values) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: flavor
      integer(c_size_t), value :: count
      complex(c_double_complex), intent(in) :: a(*), b(*)
      complex(c_double_complex), intent(inout) :: values(*)
    end function

    integer(c_int) function colorsum_tensor_count(flavor, count) bind(c)
      import
      integer(c_int), value :: flavor
      integer(c_int), intent(out) :: count
    end function

    integer(c_int) function colorsum_flavor_count() bind(c)
      import
    end function

    integer(c_int) function colorsum_process(flavor, codes) bind(c)
      import
      integer(c_int), value :: flavor
      integer(c_int), intent(out) :: codes(*)
    end function

    integer(c_int) function colorsum_helicities(index, helicities) bind(c)
      import
      integer(c_int), value :: index
      integer(c_int), intent(out) :: helicities(*)
    end function

    integer(c_int) function colorsum_color_flow(flavor, index, colors, anticolors) bind(c)
      import
      integer(c_int), value :: flavor, index
      integer(c_int), intent(out) :: colors(*), anticolors(*)
    end function
  end interface

  ! A text is an ordinary one, whose trailing blanks do not count, or letters up to c_null_char.
  interface umami_initialize
    module procedure initialize_by_text, initialize_by_letters
  end interface
  interface umami_set_parameter
    module procedure set_by_text, set_by_letters
  end interface
  interface umami_get_parameter
    module procedure get_by_text, get_by_letters
  end interface
  private :: initialize_by_text, initialize_by_letters, set_by_text, set_by_letters
  private :: get_by_text, get_by_letters, letters_of, address_of

contains

  pure function letters_of(text) result(letters)
    character(len=*), intent(in) :: text
    character(kind=c_char) :: letters(len_trim(text) + 1)
    letters = transfer(trim(text)//c_null_char, letters)
  end function

  ! Fortran 2008 cannot pass a missing argument to C.
  type(c_ptr) function address_of(numbers)
    integer(c_int), optional, target :: numbers(*)
    address_of = c_null_ptr
    if (present(numbers)) address_of = c_loc(numbers)
  end function

  integer(c_int) function initialize_by_letters(handle, card) result(status)
    type(c_ptr), intent(out) :: handle
    character(kind=c_char), intent(in) :: card(*)
    interface
      integer(c_int) function in_c(handle, card) bind(c, name="umami_initialize")
        import
        type(c_ptr), intent(out) :: handle
        character(kind=c_char), intent(in) :: card(*)
      end function
    end interface
    status = in_c(handle, card)
  end function

  integer(c_int) function initialize_by_text(handle, card) result(status)
    type(c_ptr), intent(out) :: handle
    character(len=*), intent(in) :: card
    status = initialize_by_letters(handle, letters_of(card))
  end function

  integer(c_int) function set_by_letters(handle, name, real_part, imaginary_part) result(status)
    type(c_ptr), intent(in) :: handle
    character(kind=c_char), intent(in) :: name(*)
    real(c_double), intent(in) :: real_part
    real(c_double), intent(in), optional :: imaginary_part
    real(c_double) :: imaginary
    interface
      integer(c_int) function in_c(handle, name, real_part, imaginary_part) &
          bind(c, name="umami_set_parameter")
        import
        type(c_ptr), value :: handle
        character(kind=c_char), intent(in) :: name(*)
        real(c_double), value :: real_part, imaginary_part
      end function
    end interface
    imaginary = 0
    if (present(imaginary_part)) imaginary = imaginary_part
    status = in_c(handle, name, real_part, imaginary)
  end function

  integer(c_int) function set_by_text(handle, name, real_part, imaginary_part) result(status)
    type(c_ptr), intent(in) :: handle
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: real_part
    real(c_double), intent(in), optional :: imaginary_part
    status = set_by_letters(handle, letters_of(name), real_part, imaginary_part)
  end function

  integer(c_int) function get_by_letters(handle, name, real_part, imaginary_part) result(status)
    type(c_ptr), intent(in) :: handle
    character(kind=c_char), intent(in) :: name(*)
    real(c_double), intent(out) :: real_part
    real(c_double), intent(out), optional :: imaginary_part
    real(c_double) :: imaginary
    interface
      integer(c_int) function in_c(handle, name, real_part, imaginary_part) &
          bind(c, name="umami_get_parameter")
        import
        type(c_ptr), value :: handle
        character(kind=c_char), intent(in) :: name(*)
        real(c_double), intent(out) :: real_part, imaginary_part
      end function
    end interface
    status = in_c(handle, name, real_part, imaginary)
    if (present(imaginary_part)) imaginary_part = imaginary
  end function

  integer(c_int) function get_by_text(handle, name, real_part, imaginary_part) result(status)
    type(c_ptr), intent(in) :: handle
    character(len=*), intent(in) :: name
    real(c_double), intent(out) :: real_part
    real(c_double), intent(out), optional :: imaginary_part
    status = get_by_letters(handle, letters_of(name), real_part, imaginary_part)
  end function

  integer(c_int) function colorsum_values(handle, flavor, count, momenta, &
      helicities, alpha_s, values) result(status)
    type(c_ptr), intent(in) :: handle
    integer(c_int), intent(in) :: flavor
    integer(c_size_t), intent(in) :: count
    real(c_double), intent(in) :: momenta(*), alpha_s
    integer(c_int), intent(in), optional, target :: helicities(*)
    real(c_double), intent(inout) :: values(*)
    interface
      integer(c_int) function in_c(handle, flavor, count, momenta, helicities, alpha_s, values) &
          bind(c, name="colorsum_values")
        import
        type(c_ptr), value :: handle, helicities
        integer(c_int), value :: flavor
        integer(c_size_t), value :: count
        real(c_double), intent(in) :: momenta(*)
        real(c_double), value :: alpha_s
        real(c_double), intent(inout) :: values(*)
      end function
    end interface
    status = in_c(handle, flavor, count, momenta, address_of(helicities), alpha_s, values)
  end function

  integer(c_int) function colorsum_color_correlated(handle, flavor, count, momenta, &
      helicities, alpha_s, values) result(status)
    type(c_ptr), intent(in) :: handle
    integer(c_int), intent(in) :: flavor
    integer(c_size_t), intent(in) :: count
    real(c_double), intent(in) :: momenta(*), alpha_s
    integer(c_int), intent(in), optional, target :: helicities(*)
    real(c_double), intent(inout) :: values(*)
    interface
      integer(c_int) function in_c(handle, flavor, count, momenta, helicities, alpha_s, values) &
          bind(c, name="colorsum_color_correlated")
        import
        type(c_ptr), value :: handle, helicities
        integer(c_int), value :: flavor
        integer(c_size_t), value :: count
        real(c_double), intent(in) :: momenta(*)
        real(c_double), value :: alpha_s
        real(c_double), intent(inout) :: values(*)
      end function
    end interface
    status = in_c(handle, flavor, count, momenta, address_of(helicities), alpha_s, values)
  end function

  integer(c_int) function colorsum_spin_correlated(handle, flavor, count, momenta, &
      leg, vectors, helicities, alpha_s, values) result(status)
    type(c_ptr), intent(in) :: handle
    integer(c_int), intent(in) :: flavor, leg
    integer(c_size_t), intent(in) :: count
    real(c_double), intent(in) :: momenta(*), vectors(*), alpha_s
    integer(c_int), intent(in), optional, target :: helicities(*)
    real(c_double), intent(inout) :: values(*)
    interface
      integer(c_int) function in_c(handle, flavor, count, momenta, leg, vectors, helicities, &
          alpha_s, values) bind(c, name="colorsum_spin_correlated")
        import
        type(c_ptr), value :: handle, helicities
        integer(c_int), value :: flavor, leg
        integer(c_size_t), value :: count
        real(c_double), intent(in) :: momenta(*), vectors(*)
        real(c_double), value :: alpha_s
        real(c_double), intent(inout) :: values(*)
      end function
    end interface
    status = in_c(handle, flavor, count, momenta, leg, vectors, address_of(helicities), alpha_s, &
      values)
  end function

  integer(c_int) function colorsum_pair_correlated(handle, flavor, count, momenta, &
      leg, spectator, helicities, alpha_s, values) result(status)
    type(c_ptr), intent(in) :: handle
    integer(c_int), intent(in) :: flavor, leg, spectator
    integer(c_size_t), intent(in) :: count
    real(c_double), intent(in) :: momenta(*), alpha_s
    integer(c_int), intent(in), optional, target :: helicities(*)
    real(c_double), intent(inout) :: values(*)
    interface
      integer(c_int) function in_c(handle, flavor, count, momenta, leg, spectator, helicities, &
          alpha_s, values) bind(c, name="colorsum_pair_correlated")
        import
        type(c_ptr), value :: handle, helicities
        integer(c_int), value :: flavor, leg, spectator
        integer(c_size_t), value :: count
        real(c_double), intent(in) :: momenta(*)
        real(c_double), value :: alpha_s
        real(c_double), intent(inout) :: values(*)
      end function
    end interface
    status = in_c(handle, flavor, count, momenta, leg, spectator, address_of(helicities), alpha_s, &
      values)
  end function

  integer(c_int) function colorsum_spin_tensor(handle, flavor, count, momenta, &
      leg, spectator, helicities, alpha_s, values) result(status)
    type(c_ptr), intent(in) :: handle
    integer(c_int), intent(in) :: flavor, leg, spectator
    integer(c_size_t), intent(in) :: count
    real(c_double), intent(in) :: momenta(*), alpha_s
    integer(c_int), intent(in), optional, target :: helicities(*)
    real(c_double), intent(inout) :: values(*)
    interface
      integer(c_int) function in_c(handle, flavor, count, momenta, leg, spectator, helicities, &
          alpha_s, values) bind(c, name="colorsum_spin_tensor")
        import
        type(c_ptr), value :: handle, helicities
        integer(c_int), value :: flavor, leg, spectator
        integer(c_size_t), value :: count
        real(c_double), intent(in) :: momenta(*)
        real(c_double), value :: alpha_s
        real(c_double), intent(inout) :: values(*)
      end function
    end interface
    status = in_c(handle, flavor, count, momenta, leg, spectator, address_of(helicities), alpha_s, &
      values)
  end function

  integer(c_int) function colorsum_find_flavor(codes, flavor, legs) result(status)
    integer(c_int), intent(in) :: codes(*)
    integer(c_int), intent(out) :: flavor
    integer(c_int), intent(inout), optional, target :: legs(*)
    interface
      integer(c_int) function in_c(codes, flavor, legs) bind(c, name="colorsum_find_flavor")
        import
        integer(c_int), intent(in) :: codes(*)
        integer(c_int), intent(out) :: flavor
        type(c_ptr), value :: legs
      end function
    end interface
    status = in_c(codes, flavor, address_of(legs))
  end function

  function colorsum_message(handle) result(text)
    type(c_ptr), intent(in) :: handle
    character(len=:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    type(c_ptr) :: start
    interface
      type(c_ptr) function in_c(handle) bind(c, name="colorsum_message")
        import
        type(c_ptr), value :: handle
      end function

      integer(c_size_t) function strlen(start) bind(c)
        import
        type(c_ptr), value :: start
      end function
    end interface
    start = in_c(handle)
    call c_f_pointer(start, letters, [strlen(start)])
    allocate (character(len=size(letters)) :: text)
    text = transfer(letters, text)
  end function
end module
