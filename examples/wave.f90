! The Helmholtz single layer of 1 on the unit sphere, from Fortran. Outside it is exp(ikr) sin(k) / (kr).

! The part of s3q.h that this program uses. A handle is a c_ptr, and a text ends in c_null_char.
module s3q
  use, intrinsic :: iso_c_binding
  implicit none

  interface
    integer(c_int) function s3q_shape_spheroid(a, b, shape) bind(c)
      import
      real(c_double), value :: a, b
      type(c_ptr), intent(out) :: shape
    end function

    integer(c_int) function s3q_surface_create(shape, polar_nodes, azimuthal_nodes, patches, &
                                               patch_edges, edge_count, surface) bind(c)
      import
      type(c_ptr), value :: shape
      integer(c_int64_t), value :: polar_nodes, azimuthal_nodes, patches, edge_count
      real(c_double), intent(in), optional :: patch_edges(*)
      type(c_ptr), intent(out) :: surface
    end function

    integer(c_int) function s3q_scene_create(scene) bind(c)
      import
      type(c_ptr), intent(out) :: scene
    end function

    ! The rotation is by rows, and so the transpose of a Fortran matrix.
    integer(c_int) function s3q_scene_add(scene, surface, center, axis, rotation, scale) bind(c)
      import
      type(c_ptr), value :: scene, surface
      real(c_double), intent(in), optional :: center(3), axis(3), rotation(9)
      real(c_double), value :: scale
    end function

    integer(c_int64_t) function s3q_scene_node_count(scene) bind(c)
      import
      type(c_ptr), value :: scene
    end function

    integer(c_int) function s3q_options_create(options) bind(c)
      import
      type(c_ptr), intent(out) :: options
    end function

    integer(c_int) function s3q_options_set_number(options, name, number) bind(c)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: number
    end function

    integer(c_int) function s3q_plan_create(scene, kernel, options, plan) bind(c)
      import
      type(c_ptr), value :: scene, options
      character(kind=c_char), intent(in) :: kernel(*)
      type(c_ptr), intent(out) :: plan
    end function

    integer(c_int) function s3q_plan_set_targets(plan, count, points, normals) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), value :: count
      real(c_double), intent(in) :: points(3, *)
      real(c_double), intent(in), optional :: normals(3, *)
    end function

    ! The arrays may be real or complex. Their sizes count reals.
    integer(c_int) function s3q_plan_evaluate(plan, density, density_size, potential, potential_size, &
                                              report) bind(c)
      import
      type(c_ptr), value :: plan, report
      type(*), intent(in) :: density(*)
      type(*) :: potential(*)
      integer(c_int64_t), value :: density_size, potential_size
    end function

    type(c_ptr) function s3q_last_message() bind(c)
      import
    end function

    subroutine s3q_shape_free(shape) bind(c)
      import
      type(c_ptr), value :: shape
    end subroutine

    subroutine s3q_surface_free(surface) bind(c)
      import
      type(c_ptr), value :: surface
    end subroutine

    subroutine s3q_scene_free(scene) bind(c)
      import
      type(c_ptr), value :: scene
    end subroutine

    subroutine s3q_options_free(options) bind(c)
      import
      type(c_ptr), value :: options
    end subroutine

    subroutine s3q_plan_free(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine
  end interface

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    character(kind=c_char), pointer :: message(:)
    integer :: length

    if (status == 0) return
    call c_f_pointer(s3q_last_message(), message, [huge(length)])
    length = 0
    do while (message(length + 1) /= c_null_char)
      length = length + 1
    end do
    print *, message(:length)
    error stop
  end subroutine
end module

program wave
  use s3q
  implicit none
  integer, parameter :: dp = c_double, i8 = c_int64_t
  real(dp), parameter :: k = 4.2_dp, tolerance = 1e-10_dp, r = 1 + 1e-8_dp
  type(c_ptr) :: sphere, surface, scene, options, plan
  complex(dp), allocatable :: density(:)
  complex(dp) :: u(1)

  call check(s3q_shape_spheroid(1.0_dp, 1.0_dp, sphere))
  call check(s3q_surface_create(sphere, 16_i8, 16_i8, 1_i8, edge_count=0_i8, surface=surface))
  call check(s3q_scene_create(scene))
  call check(s3q_scene_add(scene, surface, scale=1.0_dp))
  allocate (density(s3q_scene_node_count(scene)), source=(1.0_dp, 0.0_dp))

  call check(s3q_options_create(options))
  call check(s3q_options_set_number(options, "wavenumber"//c_null_char, k))
  call check(s3q_options_set_number(options, "tolerance"//c_null_char, tolerance))
  call check(s3q_plan_create(scene, "helmholtz-single"//c_null_char, options, plan))
  call check(s3q_plan_set_targets(plan, 1_i8, [r, 0.0_dp, 0.0_dp]))
  call check(s3q_plan_evaluate(plan, density, 2*size(density, kind=i8), u, 2_i8, c_null_ptr))
  print '(2f13.9)', u

  call s3q_plan_free(plan)
  call s3q_options_free(options)
  call s3q_scene_free(scene)
  call s3q_surface_free(surface)
  call s3q_shape_free(sphere)
  deallocate (density)
  if (.not. abs(u(1) - exp(cmplx(0, k*r, dp))*sin(k)/(k*r)) < 2*tolerance) error stop "wrong potential"
end program
