! Exact color sums of tree-level QCD, for Fortran. Written by colorsum export.
!
! colorsum.h describes each function. Indices, offsets and the events in messages count from 0.
! UMAMI's momenta are p(stride, legs, 0:3), and those of colorsum_values are p(0:3, legs, count).
! Texts that go in end with c_null_char. This module serves any exported library.
module colorsum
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
    enumerator :: UMAMI_IN_MOMENTA = 0, UMAMI_IN_ALPHA_S, UMAMI_IN_FLAVOR_INDEX
    enumerator :: UMAMI_IN_RANDOM_COLOR, UMAMI_IN_RANDOM_HELICITY, UMAMI_IN_RANDOM_DIAGRAM
    enumerator :: UMAMI_IN_HELICITY_INDEX, UMAMI_IN_DIAGRAM_INDEX, UMAMI_IN_CHANNEL_INDEX
    enumerator :: UMAMI_OUT_MATRIX_ELEMENT = 0, UMAMI_OUT_DIAGRAM_AMP2, UMAMI_OUT_COLOR_INDEX
    enumerator :: UMAMI_OUT_HELICITY_INDEX, UMAMI_OUT_DIAGRAM_INDEX
  end enum

  abstract interface
    integer(c_int) function umami_key_list(keys, count) bind(c)
      import
      type(c_ptr), intent(out) :: keys
      integer(c_int), intent(out) :: count
    end function
  end interface
  procedure(umami_key_list), bind(c) :: umami_supported_inputs, umami_required_inputs
  procedure(umami_key_list), bind(c) :: umami_supported_outputs

  interface
    integer(c_int) function umami_get_meta(key, result) bind(c)
      import
      integer(c_int), value :: key
      type(c_ptr), value :: result
    end function

    integer(c_int) function umami_initialize(handle, card) bind(c)
      import
      type(c_ptr), intent(out) :: handle
      character(kind=c_char), intent(in) :: card(*)
    end function

    integer(c_int) function umami_free(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function

    integer(c_int) function umami_set_parameter(handle, name, real_part, imaginary_part) bind(c)
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: real_part, imaginary_part
    end function

    integer(c_int) function umami_get_parameter(handle, name, real_part, imaginary_part) bind(c)
      import
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(out) :: real_part
      real(c_double), intent(out), optional :: imaginary_part
    end function

    ! `outputs` has no intent(in), which would let a compiler assume that their targets stay.
    integer(c_int) function umami_matrix_element(handle, count, stride, offset, input_count, &
        input_keys, inputs, output_count, output_keys, outputs) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_size_t), value :: count, stride, offset, input_count, output_count
      integer(c_int), intent(in) :: input_keys(*), output_keys(*)
      type(c_ptr) :: inputs(*), outputs(*)
    end function

    ! To sum over helicities, leave them out, and name the arguments that follow.
    integer(c_int) function colorsum_values(handle, flavor, count, momenta, helicities, alpha_s, &
        values) bind(c)
      import
      type(c_ptr), value :: handle
      integer(c_int), value :: flavor
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: momenta(*)
      integer(c_int), intent(in), optional :: helicities(*)
      real(c_double), value :: alpha_s
      real(c_double), intent(inout) :: values(*)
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

  ! In Fortran, colorsum_message(handle) gives an ordinary text.
  interface colorsum_message
    module procedure message_text
  end interface
  private :: message_text

contains

  function message_text(handle) result(text)
    type(c_ptr), intent(in) :: handle
    character(len=:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    type(c_ptr) :: start
    interface
      type(c_ptr) function c_message(handle) bind(c, name="colorsum_message")
        import
        type(c_ptr), value :: handle
      end function

      integer(c_size_t) function strlen(start) bind(c)
        import
        type(c_ptr), value :: start
      end function
    end interface

    start = c_message(handle)
    call c_f_pointer(start, letters, [strlen(start)])
    allocate (character(len=size(letters)) :: text)
    text = transfer(letters, text)
  end function
end module
