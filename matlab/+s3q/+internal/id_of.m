function id = id_of(object, name)
  % The number of an object, which must be of the class with this name.
  if ~isa(object, name)
    error('s3q:invalid_argument', 'expected an %s, not a %s', name, class(object));
  end
  id = object.id;
end
