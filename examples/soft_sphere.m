% A plane wave on a sound-soft unit sphere, in MATLAB or Octave. The scattered field is D[density] - ik S[density].
% It fails unless that field, 1e-6 from the sphere, is the partial-wave series.
k = 3;
scene = s3q.Scene();
scene.add(s3q.Surface(s3q.Shape.spheroid(1, 1), 40, 36));
options = struct('wavenumber', k, 'tolerance', 1e-11, 'side', 'exterior');
S = s3q.SurfaceOperator(scene, 'helmholtz-single', options);
D = s3q.SurfaceOperator(scene, 'helmholtz-double', options);

incident = exp(1i * k * scene.nodes(:, 1));
[density, failure] = gmres(@(x) D * x - 1i * k * (S * x), -incident, 40, 1e-11, 2);
assert(failure == 0, 'gmres did not converge');

r = 1 + 1e-6;
angles = linspace(0, pi, 7).';
points = r * [cos(angles), 0.6 * sin(angles), 0.8 * sin(angles)];
options.tolerance = 1e-8;
scattered = s3q.evaluate(scene, 'helmholtz-double', density, points, options) ...
  - 1i * k * s3q.evaluate(scene, 'helmholtz-single', density, points, options);

series = 0;
for n = 0:30
  associated = legendre(n, cos(angles));
  radial = besselj(n + 0.5, k) * sqrt(pi / (2 * k * r)) * besselh(n + 0.5, k * r) / besselh(n + 0.5, k);
  series = series - (2 * n + 1) * 1i^n * radial * associated(1, :).';
end
fprintf('the scattered field differs from the series by %.1e\n', max(abs(scattered - series)));
assert(max(abs(scattered - series)) < 1e-7);
